/** `npm run soak`: many seeds of the model test and of the fault test, shared out among processes. */
import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { Command, Option } from "commander";
import { bundleCommands, PLUGIN_FOLDER } from "../../scripts/bundle";
import { ensurePulumi } from "../../scripts/toolchain";
import type { Report } from "../model/run";
import type { Tally } from "./bad-day";

const STUCK_MS = 600_000;

const options = new Command("soak")
  .addOption(new Option("--only <test>", "run one of the two").choices(["model", "faults"]))
  .option("--from <seed>", "the first seed", Number, 1)
  .option("--count <seeds>", "how many seeds to run (default: 200 of model, 1000 of faults)", Number)
  .option("--seeds <seeds...>", "these seeds alone")
  .option("--processes <count>", "how many processes share them", Number, availableParallelism())
  .option(
    "--at-once <seeds>",
    "how many run together in each, as seeds pause (default: 3 of model, 32 of faults)",
    Number,
  )
  .option("--trace", "print the programs, and the CLI's output or every request")
  .option("--plugin <folder>", "model: the folder of another pulumi-resource-ovirt than this checkout's")
  .option("--shrink <tries>", "model: how many smaller scenarios to try after a failure", Number, 25)
  .option("--setbacks", "faults: print the errors of the runs that were repeated")
  .parse()
  .opts();

interface Soak<Result> {
  count: number;
  atOnce: number;
  prepare?(): Promise<unknown>;
  run(seed: number): Promise<{ result: Result; failure?: string }>;
  summary(results: Result[]): string;
}

const model: Soak<Report["commands"]> = {
  count: 200,
  atOnce: 3,
  prepare: () => Promise.all([ensurePulumi(), options.plugin ?? bundleCommands()]),
  async run(seed) {
    const { runSeed } = await import("../model/seed");
    const plugin = resolve(process.env.INIT_CWD ?? ".", options.plugin ?? PLUGIN_FOLDER);
    const trace = options.trace && ((text: string) => console.log(text.replace(/^/gm, `${seed}| `)));
    const { commands, failure } = await runSeed(seed, { plugin, trace, tries: options.shrink });
    return { result: commands, failure };
  },
  summary(results) {
    const commands = results.flat();
    const counts = (some: typeof commands) => [true, false].map((ok) => some.filter((it) => it.ok === ok).length);
    const rows = [...new Set(commands.flatMap((it) => it.features))].sort().map((feature) => {
      const columns = counts(commands.filter((it) => it.features.includes(feature)));
      return `${columns.map((count) => String(count).padStart(9)).join("")}  ${feature}`;
    });
    const [succeeded, refused] = counts(commands);
    if (results.length >= 20 && refused! >= succeeded!) process.exitCode = 1;
    const total = `${succeeded} commands succeeded and ${refused} were refused, which must be the minority.`;
    return ["succeeded  refused  commands with", ...rows, total].join("\n");
  },
};

function stuck(): Promise<never> {
  return new Promise((_, reject) => setTimeout(() => reject(new Error("It does not end.")), STUCK_MS).unref());
}

const faults: Soak<Tally> = {
  count: 1000,
  atOnce: 32,
  async run(seed) {
    const { badDay } = await import("./bad-day");
    const result = await Promise.race([badDay(seed, options.trace && console.log), stuck()]);
    if (options.setbacks) for (const setback of result.setbacks) console.log(`Seed ${seed} met: ${setback}`);
    return { result };
  },
  summary(tallies) {
    const total = (count: (tally: Tally) => number) => tallies.reduce((sum, tally) => sum + count(tally), 0);
    const met = tallies.flatMap((tally) => tally.faults);
    return (
      `${total((it) => it.resources)} resources, ${total((it) => it.requests)} requests, ${met.length} faults and ` +
      `${total((it) => it.setbacks.length)} repeated runs.\n` +
      [...new Set(met)].map((kind) => `${kind} ${met.filter((it) => it === kind).length}`).join(", ")
    );
  },
};

const SOAKS: Record<string, Soak<unknown>> = { model, faults };

function seedsOf({ count }: Soak<unknown>): number[] {
  return options.seeds?.map(Number) ?? Array.from({ length: options.count ?? count }, (_, it) => options.from + it);
}

async function runShare(soak: Soak<unknown>, share: number) {
  const queue = seedsOf(soak)
    .filter((_, index) => index % options.processes === share)
    .values();
  const work = async () => {
    for (const seed of queue) {
      const { result, failure } = await soak.run(seed).catch((error) => ({ result: null, failure: String(error) }));
      if (failure) console.log(`Seed ${seed} failed: ${failure}\n`);
      await new Promise((sent) => process.send!({ seed, result, failure }, sent));
    }
  };
  await Promise.all(Array.from({ length: options.atOnce ?? soak.atOnce }, work));
  process.stdout.write("", () => process.exit());
}

async function runSoak(name: string, soak: Soak<unknown>) {
  await soak.prepare?.();
  const [seeds, started] = [seedsOf(soak), Date.now()];
  const passed = new Set<number>();
  const results: unknown[] = [];
  const start = (share: number) =>
    fork(__filename, process.argv.slice(2), { env: { ...process.env, SOAK_SHARE: `${name} ${share}` } }).on(
      "message",
      ({ seed, result, failure }: { seed: number; result: unknown; failure?: string }) => {
        if (result) results.push(result);
        if (!failure && passed.add(seed).size % (soak.count / 10) === 0) console.log(`${passed.size} seeds passed`);
      },
    );
  const shares = Array.from({ length: Math.min(options.processes, seeds.length) }, (_, share) => share);
  await Promise.all(shares.map((share) => once(start(share), "close")));

  console.log(soak.summary(results));
  console.log(
    `${name}: ${passed.size} of ${seeds.length} seeds passed in ${Math.round((Date.now() - started) / 1000)} s.`,
  );
  const failed = seeds.filter((seed) => !passed.has(seed));
  if (failed.length === 0) return;
  console.log(`To look closer: npm run soak -- --only ${name} --trace --seeds ${failed.join(" ")}`);
  process.exitCode = 1;
}

async function main() {
  const [shared, share] = process.env.SOAK_SHARE?.split(" ") ?? [];
  if (shared) return runShare(SOAKS[shared]!, Number(share));
  for (const [name, soak] of Object.entries(SOAKS)) if ((options.only ?? name) === name) await runSoak(name, soak);
}

void main();
