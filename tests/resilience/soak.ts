/** `npm run soak`: the property of `bad-day.ts` over many seeds. */
import { Command } from "commander";
import { badDay, type Tally } from "./bad-day";

const STUCK_MS = 600_000;

const options = new Command("soak")
  .option("--from <seed>", "the first seed", Number, 1)
  .option("--count <seeds>", "how many seeds to run", Number, 1000)
  .option("--seeds <seeds...>", "these seeds alone")
  .option("--at-once <seeds>", "how many run together; most of a seed's time is spent in pauses", Number, 24)
  .option("--trace", "print the programs and every request")
  .option("--setbacks", "print the errors of the runs that were repeated")
  .parse()
  .opts();

function stuck(): Promise<never> {
  return new Promise((_, reject) => setTimeout(() => reject(new Error("It does not end.")), STUCK_MS).unref());
}

async function main() {
  const seeds: number[] =
    options.seeds?.map(Number) ?? Array.from({ length: options.count }, (_, index) => options.from + index);
  const queue = seeds.values();
  const tallies: Tally[] = [];
  const failed: number[] = [];
  const work = async () => {
    for (const seed of queue) {
      try {
        const tally = await Promise.race([badDay(seed, options.trace && console.log), stuck()]);
        if (options.setbacks) for (const setback of tally.setbacks) console.log(`Seed ${seed} met: ${setback}`);
        if (tallies.push(tally) % 100 === 0) console.log(`${tallies.length} seeds passed`);
      } catch (error) {
        failed.push(seed);
        console.log(`Seed ${seed} failed: ${(error as Error).message}\n`);
      }
    }
  };
  await Promise.all(Array.from({ length: options.atOnce }, work));

  const total = (count: (tally: Tally) => number) => tallies.reduce((sum, tally) => sum + count(tally), 0);
  const faults = tallies.flatMap((tally) => tally.faults);
  console.log(
    `${tallies.length} of ${seeds.length} seeds passed in ${Math.round(process.uptime())} s, with ` +
      `${total((it) => it.resources)} resources, ${total((it) => it.requests)} requests, ${faults.length} faults and ` +
      `${total((it) => it.setbacks.length)} repeated runs.`,
  );
  console.log([...new Set(faults)].map((kind) => `${kind} ${faults.filter((it) => it === kind).length}`).join(", "));
  if (failed.length > 0) console.log(`To look closer: npm run soak -- --trace --seeds ${failed.join(" ")}`);
  process.stdout.write("", () => process.exit(failed.length > 0 ? 1 : 0));
}

void main();
