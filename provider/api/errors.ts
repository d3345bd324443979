import type { ConnectionSettings } from "./engine";

/** A connection setting that is missing or cannot work. */
export class SettingsError extends Error {
  override readonly name = "SettingsError";

  constructor(
    readonly setting: keyof ConnectionSettings,
    readonly reason: string,
  ) {
    super(`The setting "${setting}" ${reason}`);
  }
}

export type EngineErrorKind =
  /** The engine, or something in front of it, answered with an error. */
  | "refused"
  /** The engine accepted the request, and its work failed later. */
  | "job"
  | "login"
  | "certificate"
  | "unreachable"
  /** The reply is not one that an engine gives. */
  | "reply"
  /** The engine's version lacks what was asked for. */
  | "unsupported";

export interface EngineErrorFacts {
  doing: string;
  kind?: EngineErrorKind;
  /** The HTTP status, where there was a reply. */
  status?: number;
  reason?: string;
  detail?: string;
  correlationId?: string;
  /** What the user can do about it. */
  advice?: string;
}

export class EngineError extends Error {
  override readonly name = "EngineError";
  readonly doing: string;
  readonly kind: EngineErrorKind;
  readonly status?: number;
  readonly reason?: string;
  readonly detail?: string;
  readonly correlationId?: string;
  readonly advice?: string;

  constructor(facts: EngineErrorFacts) {
    super(describe(facts));
    this.doing = facts.doing;
    this.kind = facts.kind ?? "refused";
    this.status = facts.status;
    this.reason = facts.reason;
    this.detail = facts.detail;
    this.correlationId = facts.correlationId;
    this.advice = facts.advice;
  }
}

function describe({ doing, status, reason, detail, correlationId, advice }: EngineErrorFacts): string {
  const telling = detail && /^operation failed$/i.test(reason ?? "") ? undefined : reason?.replace(/\.$/, "");
  const said = [telling, detail].filter(Boolean).join(": ") || "the engine gave no reason";
  const trace = [status && `HTTP ${status}`, correlationId && `correlation id ${correlationId}`].filter(Boolean);
  return `Failed while ${doing}: ${said}${trace.length > 0 ? ` (${trace.join(", ")})` : ""}${advice ? `\n${advice}` : ""}`;
}

/** The operation's deadline, or a wait's own limit, has passed. The engine may still finish the work. */
export class WaitTimeout extends Error {
  override readonly name = "WaitTimeout";

  constructor(
    readonly doing: string,
    readonly timeoutMs: number,
    note?: string,
  ) {
    super(`Timed out after ${formatDuration(timeoutMs)} while ${doing}.${note ? ` ${note}` : ""}`);
  }
}

export class Cancelled extends Error {
  override readonly name = "Cancelled";

  constructor(readonly doing: string) {
    super(`Cancelled while ${doing}.`);
  }
}

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  return `${Math.floor(seconds / 60)} min${seconds % 60 ? ` ${seconds % 60} s` : ""}`;
}
