/** `npm run soak`: the property of `bad-day.ts` over many seeds, shared out among processes. */
import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Command } from "commander";
import { badDay, type Tally } from "./bad-day";

const STUCK_MS = 600_000;

const options = new Command("soak")
  .option("--from <seed>", "the first seed", Number, 1)
  .option("--count <seeds>", "how many seeds to run", Number, 1000)
  .option("--seeds <seeds...>", "these seeds alone")
  .option("--processes <count>", "how many processes share them", Number, availableParallelism())
  .option("--at-once <seeds>", "how many run together in each; most of a seed's time is pauses", Number, 32)
  .option("--trace", "print the programs and every request")
  .option("--setbacks", "print the errors of the runs that were repeated")
  .parse()
  .opts();
const seeds: number[] =
  options.seeds?.map(Number) ?? Array.from({ length: options.count }, (_, index) => options.from + index);

function stuck(): Promise<never> {
  return new Promise((_, reject) => setTimeout(() => reject(new Error("It does not end.")), STUCK_MS).unref());
}

async function runShare(share: number) {
  const queue = seeds.filter((_, index) => index % options.processes === share).values();
  const work = async () => {
    for (const seed of queue) {
      try {
        const tally = await Promise.race([badDay(seed, options.trace && console.log), stuck()]);
        if (options.setbacks) for (const setback of tally.setbacks) console.log(`Seed ${seed} met: ${setback}`);
        await new Promise((sent) => process.send!({ seed, tally }, sent));
      } catch (error) {
        console.log(`Seed ${seed} failed: ${(error as Error).message}\n`);
      }
    }
  };
  await Promise.all(Array.from({ length: options.atOnce }, work));
  process.stdout.write("", () => process.exit());
}

async function main() {
  const passed = new Map<number, Tally>();
  const start = (share: number) =>
    fork(__filename, process.argv.slice(2), { env: { ...process.env, SOAK_SHARE: String(share) } }).on(
      "message",
      ({ seed, tally }: { seed: number; tally: Tally }) => {
        if (passed.set(seed, tally).size % 100 === 0) console.log(`${passed.size} seeds passed`);
      },
    );
  const shares = Array.from({ length: Math.min(options.processes, seeds.length) }, (_, share) => share);
  await Promise.all(shares.map((share) => once(start(share), "close")));

  const tallies = [...passed.values()];
  const total = (count: (tally: Tally) => number) => tallies.reduce((sum, tally) => sum + count(tally), 0);
  const faults = tallies.flatMap((tally) => tally.faults);
  console.log(
    `${passed.size} of ${seeds.length} seeds passed in ${Math.round(process.uptime())} s, with ` +
      `${total((it) => it.resources)} resources, ${total((it) => it.requests)} requests, ${faults.length} faults and ` +
      `${total((it) => it.setbacks.length)} repeated runs.`,
  );
  console.log([...new Set(faults)].map((kind) => `${kind} ${faults.filter((it) => it === kind).length}`).join(", "));
  const failed = seeds.filter((seed) => !passed.has(seed));
  if (failed.length > 0) console.log(`To look closer: npm run soak -- --trace --seeds ${failed.join(" ")}`);
  process.exitCode = failed.length > 0 ? 1 : 0;
}

void (process.env.SOAK_SHARE ? runShare(Number(process.env.SOAK_SHARE)) : main());
