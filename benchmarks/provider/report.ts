export interface Settings {
  /** A folder that is removed at the end. */
  scratch: string;
  sizes: number[];
  rounds: number;
  /** Multiplies a real engine's operation times. */
  timeScale: number;
}

export interface Row {
  measure: string;
  result: string;
  /** Absent for a figure that only gives context. */
  target?: { text: string; met: boolean };
}

export type Benchmark = (settings: Settings, report: (row: Row) => void) => Promise<void>;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[Math.floor((sorted.length - 1) / 2)] ?? NaN) + (sorted[Math.floor(sorted.length / 2)] ?? NaN)) / 2;
}

export interface Comparison<Run> {
  ours: Run[];
  /** The median of the rounds' ratios of our time to the other's. */
  ratio: number;
  /** `1.20 s against 1.00 s`, by medians. */
  times: string;
}

/** Takes turns, with either side first in every other round, so that a change in the machine's load hits both. */
export async function compare<Run extends { seconds: number }>(
  rounds: number,
  runOurs: () => Promise<Run>,
  runOther: () => Promise<{ seconds: number }>,
): Promise<Comparison<Run>> {
  const ours: Run[] = [];
  const others: number[] = [];
  for (let round = 0; round < rounds; round++) {
    if (round % 2 === 0) others.push((await runOther()).seconds);
    ours.push(await runOurs());
    if (round % 2 === 1) others.push((await runOther()).seconds);
  }
  const own = ours.map(({ seconds }) => seconds);
  return {
    ours,
    ratio: median(own.map((seconds, round) => seconds / (others[round] ?? NaN))),
    times: `${median(own).toPrecision(3)} s against ${median(others).toPrecision(3)} s`,
  };
}

export function atMost(limit: number, value: number, unit = "×"): Row["target"] {
  return { text: `at most ${limit}${unit}`, met: value <= limit };
}

export const count = (number: number): string => number.toLocaleString("en-US");

export function line({ measure, result, target }: Row): string {
  return `| ${measure} | ${result} | ${target?.text ?? ""} | ${target ? (target.met ? "met" : "**missed**") : ""} |`;
}
