import { Command, InvalidArgumentError } from "commander";

interface Flags {
  json?: boolean;
  fresh?: boolean;
  engineVersion?: string;
  port?: number;
  timeScale?: number;
  operation?: Record<string, number>;
  jitter?: number;
  latency?: number;
  readCosts?: boolean;
  faultRate?: number;
  seed: number;
}

export function simulateCommand(): Command {
  return new Command("simulate")
    .description("run a local oVirt engine simulator until interrupted")
    .option("--json", "print one line of JSON: url, username, password and caFile")
    .option("--fresh", "start as a new installation does, with no host and no storage")
    .option("--engine-version <version>", "the engine to play: 3.1, 3.6, 4.3 or 4.5 (default: 4.5)")
    .option("--port <port>", "the loopback port (default: a free one)", wholeNumberUpTo(65535))
    .option("--time-scale <factor>", "multiplies a real engine's operation times (default: 0.05)", numberUpTo())
    .option("--operation <name=ms>", "the time of one operation; may be repeated", addOperation)
    .option("--jitter <share>", "spreads operation times at random, from 0 to 1", numberUpTo(1))
    .option("--latency <ms>", "delays every reply", numberUpTo())
    .option("--read-costs", "makes reads as slow as a real engine's")
    .option("--fault-rate <share>", "the share of requests hit by a fault, from 0 to 1", numberUpTo(1))
    .option("--seed <number>", "seeds the jitter and the faults", wholeNumberUpTo(2 ** 32 - 1), 1)
    .action(simulate);
}

async function simulate({ json, operation, latency, faultRate, ...options }: Flags): Promise<void> {
  const { startSimulator } = await import("../../simulator/index.js");
  const faults = faultRate ? { rate: faultRate, seed: options.seed } : undefined;
  const simulator = await startSimulator({
    ...options,
    operationMs: operation,
    latencyMs: latency,
    faults,
    logRequests: false,
  });
  const interrupted = new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  const { url, username, password, caFile } = simulator;
  const lines = json
    ? [JSON.stringify({ url, username, password, caFile })]
    : [
        "# The simulator is running; Ctrl-C ends it. In another shell:",
        ...Object.entries({ URL: url, USERNAME: username, PASSWORD: password, CAFILE: caFile }).map(
          ([name, value]) => `export OVIRT_${name}='${value.replaceAll("'", "'\\''")}'`,
        ),
      ];
  process.stdout.write(`${lines.join("\n")}\n`);
  await interrupted;
  await simulator.close();
}

function numberUpTo(max = Infinity): (text: string) => number {
  return (text) => {
    if (/^(\d+\.?\d*|\.\d+)$/.test(text) && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It takes a number ${max === Infinity ? "of 0 or more" : `from 0 to ${max}`}.`);
  };
}

function wholeNumberUpTo(max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It takes a whole number from 0 to ${max}.`);
  };
}

function addOperation(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const [, name, ms] = /^(\w+)=(\d+)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("It takes a name and milliseconds, as in createDisk=500.");
  return { ...earlier, [name]: Number(ms) };
}
