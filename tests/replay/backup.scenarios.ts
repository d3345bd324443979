import type { Scenario } from "./harness";

export const scenarios: Scenario[] = [
  {
    name: "image-transfer-and-backup",
    except: [
      {
        lines: [11, 12, 20, 21, 36, 37],
        paths: ["transfer_url", "proxy_url"],
        reason: "The simulator's image servers listen on free loopback ports, not on a host's port 54322.",
      },
    ],
  },
];
