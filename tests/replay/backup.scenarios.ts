import type { Scenario } from "./harness";

export const scenarios: Scenario[] = [{ name: "image-transfer-and-backup" }];
