/** `npm run bench`: the provider under the real CLI, against the simulator. It prints a Markdown table. */
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { bundleCommands } from "../../scripts/bundle";
import { ensurePulumi } from "../../scripts/toolchain";
import { ansible } from "./ansible";
import { crowdedEngine, dearReads, stacks } from "./reads";
import { line, type Benchmark, type Settings } from "./report";
import { start } from "./start";
import { upload } from "./upload";
import { noticing, up } from "./waits";

const BENCHMARKS: Record<string, Benchmark> = {
  stacks,
  "all-content": dearReads,
  crowded: crowdedEngine,
  ansible,
  up,
  noticing,
  start,
  upload,
};

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError("It takes a number above 0.");
  return Number(text);
}

async function main(): Promise<void> {
  const names = Object.keys(BENCHMARKS);
  const { only, ...options } = new Command("bench")
    .addOption(new Option("--only <parts...>", "the parts to run").choices(names).default(names, "all"))
    .option("--sizes <list>", "the numbers of VMs", (text) => text.split(",").map(positive), [10, 100, 1000])
    .option("--rounds <count>", "how often each short comparison is repeated", positive, 5)
    .option("--time-scale <factor>", "multiplies a real engine's operation times in the part `up`", positive, 1)
    .parse()
    .opts<Omit<Settings, "scratch"> & { only: string[] }>();
  await ensurePulumi();
  await bundleCommands();
  const scratch = mkdtempSync(join(tmpdir(), "pulumi-ovirt-bench-"));
  console.log(`${cpus().length} × ${cpus()[0]?.model}, Node ${process.version}, load ${loadavg()[0]?.toFixed(1)}\n`);
  console.log("| Measure | Result | Target | |\n|---|---|---|---|");
  try {
    for (const name of only) await BENCHMARKS[name]?.({ ...options, scratch }, (row) => console.log(line(row)));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

void main();
