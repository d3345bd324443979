import { z } from "zod";
import type { GlusterVolume } from "../../../model";
import {
  choice,
  defineResource,
  integer,
  kinds,
  lastingUsers,
  listed,
  objectName,
  propertiesOf,
  reference,
  text,
  warnOfRefusal,
  type Context,
  type PlanStep,
} from "../../lifecycle";
import { planBricks } from "./gluster-bricks";

const { required, optional } = propertiesOf("GlusterVolume");
const ofBrick = propertiesOf("GlusterBrick");

const FIXED = {
  change: "refuse",
  because: "A new volume would not have this one's data. Declare a second volume, and move the data.",
} as const;

const brick = z.object({
  host: ofBrick.required(reference(kinds.host), {
    description: "The host that holds the brick.",
    read: (it) => it.server_id,
    write: (id) => ({ server_id: id }),
  }),
  directory: ofBrick.required(
    text({ maxLength: 4096, pattern: /^\/\S+$/, accepts: "an absolute path without spaces" }),
    {
      description: "The brick's directory on the host.",
      path: "brick_dir",
    },
  ),
});

async function setRunning({ engine }: Context, path: string, label: string, running: boolean): Promise<void> {
  const isThere = async (): Promise<boolean> =>
    (await engine.get("GlusterVolume", path)).status === (running ? "up" : "down");
  const doing = `${running ? "starting" : "stopping"} ${label}`;
  const after = await engine.act(`${path}/${running ? "start" : "stop"}`, {}, { doing, tookEffect: isThere });
  await engine.waitFor(isThere, { doing, after });
}

/** The storage domains that lie on the volume, by its name and the address of one of its cluster's hosts. */
async function domainsOn({ engine }: Context, { name, cluster }: GlusterVolume): Promise<string[]> {
  const [domains, hosts] = await Promise.all([
    engine.list("StorageDomain", "storagedomains"),
    engine.list("Host", "hosts"),
  ]);
  // An address that is no host's may be an alias of one, so only a host of another cluster rules a domain out.
  const foreign = hosts.filter((host) => host.cluster?.id !== cluster?.id).map(({ address }) => address);
  return domains
    .filter(({ storage }) => storage?.type === "glusterfs" && !foreign.includes(storage.address))
    .filter(({ storage }) => storage?.path?.replace(/^.*:/, "").split("/").find(Boolean) === name)
    .map((domain) => String(domain.name));
}

/** The engine has one of the cluster's hosts make every change to a volume. */
async function foreseeNoHost(step: PlanStep<GlusterVolume, object>, { cluster }: GlusterVolume): Promise<void> {
  const hosts = await step.engine.list("Host", "hosts");
  if (!hosts.some((host) => host.cluster?.id === cluster?.id && host.status === "up"))
    warnOfRefusal(step, ["cluster"], "None of its hosts is up to change the volume", "one is activated first");
}

export const glusterVolume = defineResource({
  name: "GlusterVolume",
  description: "A Gluster volume on the hosts of a cluster that has the Gluster service.",
  kind: kinds.glusterVolume,
  roles: ["workload"],
  scope: ["cluster"],
  properties: {
    name: optional(objectName("ascii", 128), {
      description: "The name, unique in the cluster.",
      path: "name",
      ...FIXED,
    }),
    cluster: required(reference(kinds.cluster), {
      description: "The cluster whose hosts serve it.",
      read: (it) => it.cluster?.id,
      ...FIXED,
    }),
    type: required(choice(["distribute", "replicate", "distributed_replicate"]), {
      description: "How files are spread over the bricks.",
      path: "volume_type",
      ...FIXED,
    }),
    replicaCount: optional(integer({ min: 2 }), {
      description: "How many bricks hold each file of a replicated volume.",
      read: (it) => ((it.replica_count ?? 0) > 1 ? it.replica_count : undefined),
      write: (count) => ({ replica_count: count }),
      ...FIXED,
    }),
    bricks: required(z.array(brick), {
      description: "The directories that hold the data. In a replicated volume, neighbours form a replica set.",
      path: "bricks",
      change: "refuse",
      because: "Changing bricks moves data. Do it in the portal, refresh, and declare the bricks as they then are.",
    }),
    transports: optional(z.array(choice(["tcp", "rdma"])), {
      description: "How clients reach the bricks.",
      path: "transport_types",
      unordered: true,
      engineDefault: ["tcp"],
      ...FIXED,
    }),
    options: optional(z.record(z.string(), text({ maxLength: 8192 })), {
      description: "Gluster's own options, such as `auth.allow`.",
      read: (it) => Object.fromEntries((it.options ?? []).map(({ name, value }) => [name, value ?? ""])),
      shared: true,
      changesWith: ["cluster"],
    }),
    state: optional(choice(["up", "down"]), {
      description: "Whether the volume is started.",
      read: ({ status }) => (status === "up" ? "up" : "down"),
      default: "up",
      always: true,
    }),
  },

  validate({ known: { type, replicaCount, bricks }, declares, isUnknown, problem }) {
    if (type && (type === "distribute") === declares("replicaCount"))
      problem("replicaCount", type === "distribute" ? "it is for replicated volumes." : `a ${type} volume needs it.`);
    if (!bricks || isUnknown("bricks")) return;
    const sets = bricks.length / (replicaCount ?? NaN);
    if (bricks.length === 0) problem("bricks", "a volume needs at least one brick.");
    else if (replicaCount && type === "replicate" && sets !== 1)
      problem("bricks", `a replicate volume has as many bricks as replicas, here ${replicaCount}.`);
    else if (replicaCount && type === "distributed_replicate" && (!Number.isInteger(sets) || sets < 2))
      problem("bricks", `a distributed_replicate volume has two or more sets of ${replicaCount} bricks.`);
  },

  async plan(step) {
    const { current, changes, known, preview } = step;
    if (!current) return planBricks(step);
    if (preview && changes.has("options", "state")) await foreseeNoHost(step, current.entity);
    if (known.state !== "down" || !changes.has("state")) return;
    const domains = await domainsOn(step, current.entity);
    if (preview && domains.length > 0) step.warn(`Stopping the volume cuts off the storage domain ${listed(domains)}.`);
  },

  async observe(_volume, { engine, path }) {
    const bricks = await engine.list("GlusterBrick", `${path}/glusterbricks`);
    return { bricks: bricks.map((it) => ({ host: it.server_id, directory: it.brick_dir })) };
  },

  async update(step) {
    const { engine, path, label, wanted, changes } = step;
    for (const name of changes.removedFrom("options"))
      await engine.act(
        `${path}/resetoption`,
        { option: { name }, force: false },
        { doing: `resetting ${name} of ${label}` },
      );
    for (const [name, value] of Object.entries(wanted.options ?? {})) {
      if (changes.has(["options", name]))
        await engine.act(`${path}/setoption`, { option: { name, value } }, { doing: `setting ${name} of ${label}` });
    }
    if (changes.has("state")) await setRunning(step, path, label, wanted.state !== "down");
  },

  async delete(step) {
    const { path, label, entity } = step;
    const domains = await lastingUsers(step, () => domainsOn(step, entity));
    if (domains.length > 0)
      throw new Error(`The storage domain ${listed(domains)} lies on ${label}. Remove the domain first.`);
    if (entity.status !== "down") await setRunning(step, path, label, false);
    await step.remove();
  },
});
