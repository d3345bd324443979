import type { Work } from "../core/request";

/** Fitted to a 4.5 engine on two cores reading 100 VMs singly, in one list, with `follow` and with `all_content`. */
const COST_MS = { request: 18, object: 1.1, innerRead: 1.6, fullVm: 29 };
const CORES = 2;

/** Makes reads as slow as a real engine's, which also serves only so many at once. */
export class ReadCosts {
  private readonly busyUntil: number[] = Array.from({ length: CORES }, () => 0);

  /** When a read that came in at `arrival` is answered. */
  answerTime(arrival: number, { objects, innerReads, fullVms }: Work): number {
    const cost = COST_MS.request + objects * COST_MS.object + innerReads * COST_MS.innerRead + fullVms * COST_MS.fullVm;
    const firstFree = Math.min(...this.busyUntil);
    const end = Math.max(arrival, firstFree) + cost;
    this.busyUntil[this.busyUntil.indexOf(firstFree)] = end;
    return end;
  }
}
