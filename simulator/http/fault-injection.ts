import { endSessions } from "../access/sessions";
import { isUuid, type Engine } from "../core";
import { API_PATH } from "../core/hrefs";
import { seededRandom } from "../core/random";
import { domains } from "../inventory/infrastructure/tables";
import { restartEngine } from "./front";
import type { HttpRequest } from "./messages";

export const FAULT_KINDS = [
  "cut-before",
  "cut-after",
  "bad-gateway",
  "bad-gateway-after",
  "unavailable",
  "restart",
  "expired-token",
  "stall",
  "truncate",
  "lock",
  "late-failure",
  "full-domain",
] as const;

export type FaultKind = (typeof FAULT_KINDS)[number];

interface FaultSettings {
  /** How long a restart, a stall, a lock or a full domain lasts. */
  durationMs?: number;
  /** The host work that a late failure may hit. The default is any. */
  work?: string[];
}

export interface AimedFault extends FaultSettings {
  kind: FaultKind;
  method?: string;
  /** Below the API's root and without the query: `"/vms"`, `/\/start$/`. Other paths are whole. */
  path?: string | RegExp;
  /** Matching requests to let through first. */
  skip?: number;
  /** The default is once. */
  times?: number;
}

export interface RandomFaults extends FaultSettings {
  seed: number;
  /** The share of requests that are hit, from 0 to 1. */
  rate: number;
  /** The default is all of them. */
  kinds?: readonly FaultKind[];
}

export interface InjectedFault {
  kind: FaultKind;
  durationMs: number;
  method: string;
  path: string;
}

const DEFAULT_DURATION_MS = 500;
const NEED_A_WRITE = new Set<FaultKind>(["lock", "late-failure", "full-domain"]);

/** Decides which requests are hit, and does the engine's part of a fault. The server does the network's. */
export class Faults {
  readonly injected: InjectedFault[] = [];
  private aimed: (AimedFault & { skip: number; times: number })[] = [];
  private random: (RandomFaults & { next: () => number }) | undefined;
  private readonly undo = new Set<() => void>();

  constructor(private readonly engine: Engine) {}

  inject(fault: AimedFault): void {
    assertKnown([fault.kind]);
    this.aimed.push({ ...fault, skip: fault.skip ?? 0, times: fault.times ?? 1 });
  }

  atRandom(faults: RandomFaults): void {
    assertKnown(faults.kinds ?? []);
    this.random = { ...faults, next: seededRandom(faults.seed) };
  }

  /** Injects no more, and ends the locks, full domains and pending failures. */
  clear(): void {
    this.aimed = [];
    this.random = undefined;
    this.engine.hostFailures.atRandom = () => false;
    for (const undo of this.undo) undo();
  }

  take({ method, path: url }: HttpRequest): InjectedFault | undefined {
    const path = url.replace(/\?.*/s, "").replace(API_PATH, "");
    const chosen = this.aimedAt(method, path) ?? this.drawn(method === "GET" || !url.startsWith(API_PATH));
    if (!chosen) return undefined;
    const fault = { kind: chosen.kind, durationMs: chosen.durationMs ?? DEFAULT_DURATION_MS, method, path };
    this.injected.push(fault);
    this.strike(fault, chosen.work);
    return fault;
  }

  private aimedAt(method: string, path: string): AimedFault | undefined {
    for (const fault of this.aimed) {
      const onPath = fault.path instanceof RegExp ? path.search(fault.path) >= 0 : (fault.path ?? path) === path;
      if (!onPath || (fault.method ?? method) !== method || fault.times <= 0 || fault.skip-- > 0) continue;
      fault.times--;
      return fault;
    }
    return undefined;
  }

  private drawn(changesNothing: boolean): AimedFault | undefined {
    if (!this.random || this.random.next() >= this.random.rate) return undefined;
    const kinds = (this.random.kinds ?? FAULT_KINDS).filter((kind) => !changesNothing || !NEED_A_WRITE.has(kind));
    const kind = kinds[Math.floor(this.random.next() * kinds.length)];
    return kind && { ...this.random, kind };
  }

  private strike({ kind, durationMs, path }: InjectedFault, work: string[] | undefined): void {
    const { engine } = this;
    if (kind === "restart") restartEngine(engine, durationMs);
    if (kind === "expired-token") endSessions(engine);
    if (kind === "lock") {
      for (const id of path.split("/").filter(isUuid)) this.lasting(durationMs, engine.locks.hold(id));
    }
    if (kind === "full-domain") {
      for (const { id, settings } of domains(engine).filter((domain) => domain.settings.available !== 0)) {
        const { available } = settings;
        settings.available = 0;
        // An update in the meantime gives the domain new settings.
        this.lasting(durationMs, () => Object.assign(domains(engine).get(id)?.settings ?? {}, { available }));
      }
    }
    if (kind === "late-failure") {
      engine.hostFailures.atRandom = (name) => {
        if (work && !work.includes(name)) return false;
        engine.hostFailures.atRandom = () => false;
        return true;
      };
    }
  }

  private lasting(ms: number, end: () => void): void {
    const undo = (): void => {
      if (this.undo.delete(undo)) end();
    };
    this.undo.add(undo);
    this.engine.clock.afterMs(ms, undo);
  }
}

function assertKnown(kinds: readonly FaultKind[]): void {
  const unknown = kinds.find((kind) => !FAULT_KINDS.includes(kind));
  if (unknown) throw new Error(`"${unknown}" is not a kind of fault. The kinds are: ${FAULT_KINDS.join(", ")}.`);
}
