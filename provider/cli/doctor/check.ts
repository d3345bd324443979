import { EngineError } from "../../api";
import { Failure } from "../../api/http/failures";
import { messageOf } from "../../lifecycle/errors";

export const CHECKS = ["url", "certificate", "login", "version", "rights"] as const;

export interface Verdict {
  status: "ok" | "warning" | "failed" | "skipped";
  found: string;
  /** How to mend it. */
  advice?: string;
}

export type Verdicts = Partial<Record<(typeof CHECKS)[number], Verdict>>;

export function failed(error: unknown): Verdict {
  const facts = error instanceof Failure ? error.facts : error instanceof EngineError ? error : undefined;
  const said = [facts?.reason, facts?.detail].filter(Boolean).join(": ");
  return { status: "failed", found: said || messageOf(error), advice: facts?.advice };
}
