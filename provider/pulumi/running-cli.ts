/** What the system shows of the CLI that started this process. Only Linux shows anything. */
import { readFileSync, readlinkSync } from "node:fs";
import { basename } from "node:path";
import { ifPossible } from "./home";

export interface RunningCli {
  program?: string;
  stack?: string;
  /** It was told to work on some resources only. */
  isTargeted?: boolean;
}

export function runningCli(): RunningCli {
  const program = ifPossible(() => readlinkSync(`/proc/${process.ppid}/exe`));
  if (!program || basename(program) !== "pulumi") return {};
  const words = ifPossible(() => readFileSync(`/proc/${process.ppid}/cmdline`, "utf8").split("\0")) ?? [];
  const stacks = words.map((word, at) =>
    /^(--stack|-s)$/.test(word) ? words[at + 1] : /^(?:--stack=|-s=?)(.+)/.exec(word)?.[1],
  );
  return {
    program,
    stack: stacks.findLast((stack) => stack !== undefined),
    isTargeted: words.some((word) => /^(--target|--exclude|-t|-x)/.test(word)),
  };
}
