/** Checks shell snippets against the programs' own help, since most need an engine or a person to run. */
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/bundle";
import { read } from "./pages";

const PROGRAMS = { pulumi: "pulumi", "pulumi-ovirt": join(ROOT, "dist/bin/pulumi-ovirt") };
/** Only their syntax is checked. */
const OTHER_PROGRAMS = /^(export|cd|mv|cat|head|tail|tee|sha256sum|git|pip|qemu-img|openssl|curl)$/;

const schema = JSON.parse(read("schema.json"));
const scripts = ["package.json", "examples/ci/package.json"].flatMap((file) =>
  Object.keys(JSON.parse(read(file)).scripts),
);
const helps = new Map<string, string>();

function helpOf(program: keyof typeof PROGRAMS, path: string[]) {
  const key = [program, ...path].join(" ");
  const env = { ...process.env, PULUMI_SKIP_UPDATE_CHECK: "true" };
  if (!helps.has(key)) helps.set(key, execFileSync(PROGRAMS[program], [...path, "--help"], { encoding: "utf8", env }));
  return helps.get(key)!;
}

function usageProblems(program: keyof typeof PROGRAMS, args: string[]) {
  const path: string[] = [];
  const offers = (word = "") =>
    /^[\w-]+$/.test(word) && new RegExp(`^  ${word}  ?(\\S| )`, "m").test(helpOf(program, path));
  while (!args[path.length]?.startsWith("-") && offers(args[path.length])) path.push(args[path.length]!);
  const next = args[path.length];
  if (next && !next.startsWith("-") && /\[command\]/.test(helpOf(program, path))) return [`no command ${next}`];
  const flags = args.flatMap((word) => /^--?[\w-]+/.exec(word) ?? []);
  return [
    ...flags
      .filter((flag) => !new RegExp(` ${flag}[ ,[]`).test(helpOf(program, path)))
      .map((flag) => `no flag ${flag}`),
    ...args
      .filter(
        (word) => /^ovirt:/.test(word) && !(word in schema.resources) && !(word.slice(6) in schema.config.variables),
      )
      .map((word) => `no resource or setting ${word}`),
  ];
}

function problemsOf([program = "", ...args]: string[]): string[] {
  const missing = (path = "") => (existsSync(join(ROOT, path)) ? [] : [`no file ${path}`]);
  if (program === "npx" || /^\w+=/.test(program)) return args.length > 0 ? problemsOf(args) : [];
  if (program === "pulumi" || program === "pulumi-ovirt") return usageProblems(program, args);
  if (program === "tsx" || program === "jest") return args.filter((word) => /^\w+\//.test(word)).flatMap(missing);
  if (program === "npm") {
    const [command = "", script = ""] = args.filter((word) => !word.startsWith("-"));
    const isKnown = command === "run" ? scripts.includes(script) : ["install", "ci", "pack", "test"].includes(command);
    return isKnown ? [] : ["no such npm command or script"];
  }
  if (program.includes("/")) return missing(program);
  return OTHER_PROGRAMS.test(program) ? [] : [`unknown program ${program}`];
}

export function shellProblems(script: string): string[] {
  const syntax = spawnSync("bash", ["-n"], { input: script, encoding: "utf8" });
  if (syntax.status !== 0) return [syntax.stderr];
  return script
    .replaceAll("\\\n", " ")
    .replace(/'[^']*'|"[^"]*"/g, "QUOTED")
    .replace(/(^|\s)#.*/gm, "")
    .split(/\n|&&?|\|\|?|;/)
    .map((command) => command.trim())
    .filter(Boolean)
    .flatMap((command) => problemsOf(command.split(/\s+/)).map((problem) => `${command}: ${problem}`));
}
