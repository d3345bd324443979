/** What the system shows of the CLI that started this process. Only Linux shows anything. */
import { readFileSync, readlinkSync } from "node:fs";
import { basename } from "node:path";
import { ifPossible } from "./home";

export interface RunningCli {
  program?: string;
  stack?: string;
  /** It was told to work on some resources only. */
  isTargeted: boolean;
  /**
   * Whether that leaves out a resource which the replacement of `root` takes along. Even --target-dependents does not
   * reach past a resource that is itself taken along.
   */
  passesOver(urn: string, needs: readonly string[], root: string): boolean;
}

/** The values of a flag that may repeat. */
function valuesOf(words: readonly string[], ...spellings: string[]): string[] {
  return words.flatMap((word, at) => {
    if (spellings.includes(word)) return words[at + 1] ?? [];
    const joined = spellings.find((flag) => word.startsWith(flag.startsWith("--") ? `${flag}=` : flag));
    return joined ? word.slice(joined.length).replace(/^=/, "") : [];
  });
}

/** In a pattern of URNs, `*` stops at a colon and `**` does not. */
function matches(pattern: string, urn: string): boolean {
  const parts = pattern
    .split(/(\*\*?)/)
    .map((part) => ({ "**": ".*", "*": "[^:]*" })[part] ?? part.replace(/[^\w]/g, "\\$&"));
  return new RegExp(`^${parts.join("")}$`).test(urn);
}

function cliWith(words: readonly string[]): RunningCli {
  const [targets, excludes] = [
    valuesOf(words, "--target", "-t", "--target-replace"),
    valuesOf(words, "--exclude", "-x"),
  ];
  const takesDependents = words.some((word) => /^--target-dependents(=true)?$/.test(word));
  const isAmong = (patterns: string[], urn: string): boolean => patterns.some((pattern) => matches(pattern, urn));
  return {
    stack: valuesOf(words, "--stack", "-s").at(-1),
    isTargeted: targets.length + excludes.length > 0,
    passesOver(urn, needs, root) {
      if (targets.length === 0) return isAmong(excludes, urn);
      const isReached = takesDependents && needs.some((need) => need === root || isAmong(targets, need));
      return !isReached && !isAmong(targets, urn);
    },
  };
}

export function runningCli(): RunningCli {
  const program = ifPossible(() => readlinkSync(`/proc/${process.ppid}/exe`));
  if (!program || basename(program) !== "pulumi") return cliWith([]);
  return {
    program,
    ...cliWith(ifPossible(() => readFileSync(`/proc/${process.ppid}/cmdline`, "utf8").split("\0")) ?? []),
  };
}
