import type { Scenario } from "./harness";

export const scenarios: Scenario[] = [
  { name: "tag" },
  {
    name: "affinity",
    except: [{ lines: [19], paths: ["fault"], reason: "The VMs are named in the order of their ids' hashes." }],
  },
  { name: "vm-pool-and-instance-type" },
  {
    name: "role-and-permission",
    except: [
      {
        lines: [33],
        paths: ["permission"],
        reason: "The recorded engine still held grants on profiles that earlier conversations had removed.",
      },
    ],
  },
  { name: "non-admin-user" },
];
