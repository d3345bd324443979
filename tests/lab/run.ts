/** The start and the end of a run on a lab. */
import { mkdirSync, rmSync } from "node:fs";
import { connectTo } from "./connection";
import { readLab, type Lab } from "./lab-file";
import { builtInsOf } from "./names";
import { leasesIn } from "./open";
import { Steward } from "./steward";

const NEEDED = ["OVIRT_URL", "OVIRT_USERNAME", "OVIRT_PASSWORD", "OVIRT_LAB"];

export function labFrom(env: NodeJS.ProcessEnv): Lab {
  const unset = NEEDED.filter((name) => !env[name]);
  if (unset.length > 0) throw new Error(`Set ${unset.join(", ")}: see docs/real-engine.md.`);
  if (env.OVIRT_LIVE_TEST !== "1")
    throw new Error(
      `These tests install the hosts and erase the storage that ${env.OVIRT_LAB} lists. Set OVIRT_LIVE_TEST=1 to agree.`,
    );
  const settings = [...NEEDED, "OVIRT_CAFILE"].map((name) => [name, env[name] ?? ""]);
  return readLab(env.OVIRT_LAB!, Object.fromEntries(settings));
}

async function withStewards<Result>(lab: Lab, work: (steward: Steward) => Promise<Result>) {
  const engine = await connectTo(lab.env);
  try {
    const builtIns = await builtInsOf(engine.rest);
    const stewards = lab.sites.map((site) => new Steward(site, engine, builtIns, lab.folder));
    const results = await Promise.allSettled(stewards.map(work));
    return {
      version: (await engine.rest.get("")).product_info.version.full_version as string,
      results: results.map((result) => {
        if (result.status === "rejected") throw result.reason;
        return result.value;
      }),
    };
  } finally {
    await engine.close();
  }
}

/** Returns the engine's version. */
export async function begin(lab: Lab) {
  rmSync(leasesIn(lab.folder), { recursive: true, force: true });
  mkdirSync(lab.folder, { recursive: true });
  const { version, results } = await withStewards(lab, (steward) => steward.namesakes());
  if (results.flat().length === 0) return version;
  throw new Error(
    `The engine already has objects that the suite would take for its own, and remove:\n  ${results.flat().join("\n  ")}\n` +
      "Choose another prefix, or lend other hosts, storage, users and groups.",
  );
}

export async function end(lab: Lab) {
  await withStewards(lab, (steward) => steward.retire());
}
