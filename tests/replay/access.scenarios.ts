import type { Scenario } from "./harness";

export const scenarios: Scenario[] = [
  { name: "tag" },
  { name: "affinity" },
  { name: "vm-pool-and-instance-type" },
  { name: "role-and-permission" },
  { name: "non-admin-user" },
];
