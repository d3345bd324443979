import type { Check } from "./compare";
import { replay, type Scenario } from "./harness";

export interface Share {
  same: number;
  of: number;
}

/** Excused differences count against the shares like any other. */
export async function measure(scenarios: Scenario[]) {
  const shares: Record<Check["kind"], Share> = {
    status: { same: 0, of: 0 },
    fault: { same: 0, of: 0 },
    value: { same: 0, of: 0 },
  };
  const byReason = new Map<string, number>();
  for (const scenario of scenarios) {
    for (const check of (await replay(scenario)).flatMap(({ checks }) => checks)) {
      shares[check.kind].of++;
      if (check.same) shares[check.kind].same++;
      else {
        const reason = check.excused?.reason ?? `UNEXPLAINED in ${scenario.name}`;
        byReason.set(reason, (byReason.get(reason) ?? 0) + 1);
      }
    }
  }
  return { shares, byReason };
}
