/**
 * A full backup beside the official client's download of the same disk from the same real image daemon.
 * Usage: tsx benchmarks/backup.ts [GiB of data] [rounds]
 */
import { execFile } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { bundleCommands, ROOT } from "../scripts/bundle";
import { type ImageSite, startImageSite } from "../tests/support/image-site";
import { compareImages, IDENTICAL, MiB } from "../tests/support/images";
import { pythonTool } from "../tests/support/tools";

const STRIPE = 64 * MiB;
const MEASURE = `
import json, resource, subprocess, sys, time
start = time.monotonic()
output = subprocess.run(sys.argv[1:], check=True, stdout=subprocess.PIPE, text=True).stdout
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps({"seconds": time.monotonic() - start, "cpu": usage.ru_utime + usage.ru_stime, "mb": usage.ru_maxrss * 1024 / 1e6, "output": output}))`;

interface Run {
  seconds: number;
  cpu: number;
  mb: number;
  output: string;
}

async function measure(site: ImageSite, command: string[]): Promise<Run> {
  const env = { ...process.env, ...site.sim.env };
  return JSON.parse((await promisify(execFile)(pythonTool("python"), ["-c", MEASURE, ...command], { env })).stdout);
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[Math.floor((sorted.length - 1) / 2)] ?? NaN) + (sorted[Math.floor(sorted.length / 2)] ?? NaN)) / 2;
}

async function compare(site: ImageSite, dataBytes: number, rounds: number): Promise<void> {
  const { sim, storage } = site;
  storage.direct = true;
  const {
    id,
    diskIds: [diskId = ""],
  } = await site.addVm("db", [{ size: 2 * dataBytes, more: "<backup>incremental</backup>" }]);
  for (let offset = 0; offset < dataBytes; offset += STRIPE) storage.write(diskId, 2 * offset, STRIPE, offset);
  await promisify(execFile)("sync", [storage.imageOf(diskId)]);

  const [repository, download, passwordFile] = ["backups", "download.qcow2", "password"].map((name) =>
    join(storage.folder, name),
  ) as [string, string, string];
  writeFileSync(passwordFile, sim.password);
  const { bin } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  const backUp = [
    process.execPath,
    join(ROOT, bin["pulumi-ovirt"]),
    "backup",
    "create",
    "-q",
    "--json",
    "-r",
    repository,
    "--vm",
    "db",
  ];
  const login = ["--engine-url", new URL(sim.url).origin, "--username", sim.username, "--password-file", passwordFile];
  const commands = {
    ours: backUp,
    official: [pythonTool("ovirt-img"), "download-disk", ...login, "--cafile", sim.caFile, diskId, download],
  };

  const runs: Record<keyof typeof commands, Run[]> = { ours: [], official: [] };
  for (let round = 0; round < rounds; round++) {
    for (const client of round % 2 ? (["ours", "official"] as const) : (["official", "ours"] as const)) {
      rmSync(client === "ours" ? repository : download, { recursive: true, force: true });
      runs[client].push(await measure(site, commands[client]));
    }
  }
  for (let stripe = 0; stripe < 20; stripe++)
    storage.write(diskId, (stripe * dataBytes) / 16, Math.ceil(dataBytes / 1000), `change ${stripe}`);
  const [incremental] = JSON.parse((await measure(site, backUp)).output);
  const verdict = compareImages(join(repository, id, incremental.id, `${diskId}.qcow2`), storage.imageOf(diskId));
  if (verdict !== IDENTICAL) throw new Error(`The backup is wrong: ${verdict}`);

  console.log(
    `${cpus().length} x ${cpus()[0]?.model}, load ${loadavg()[0]?.toFixed(1)}; ${dataBytes / MiB} MiB of data, medians of ${rounds} rounds`,
  );
  for (const [client, own] of Object.entries(runs)) {
    const of = (figure: "seconds" | "cpu"): number => median(own.map((run) => run[figure]));
    const speed = `${(dataBytes / MiB / of("seconds")).toFixed(0)} MiB/s`;
    console.log(
      `${client}: ${of("seconds").toFixed(2)} s, ${speed}, ${of("cpu").toFixed(2)} s of CPU, at most ${Math.max(...own.map(({ mb }) => mb)).toFixed(0)} MB`,
    );
  }
  const ratios = runs.ours.map(({ seconds }, round) => (runs.official[round]?.seconds ?? NaN) / seconds);
  console.log(
    `speed against the official client: ${median(ratios).toFixed(2)} (rounds: ${ratios.map((ratio) => ratio.toFixed(2)).join(", ")})`,
  );
  console.log(
    `after a change of 1%: ${((100 * incremental.transferredBytes) / (2 * dataBytes)).toFixed(2)}% of the disk moved`,
  );
}

async function main(): Promise<void> {
  const [gib = 4, rounds = 5] = process.argv.slice(2).map(Number);
  await bundleCommands();
  const site = await startImageSite();
  await compare(site, gib * 1024 * MiB, rounds).finally(() => site.close());
}

void main();
