import { z } from "zod";
import { ENUMS, type DataCenter, type Network } from "../../../model";
import { compareVersions, levelOf, supports, type Engine } from "../../api";
import {
  choice,
  compatibilityLevel,
  defineResource,
  describeAll,
  flag,
  fromEngine,
  kinds,
  listed,
  objectName,
  orNone,
  pathOf,
  patiently,
  propertiesOf,
  PropertyError,
  stillHolds,
  text,
  toEngine,
  warnOfRefusal,
  type Context,
  type UpdateStep,
  type ValuesOf,
} from "../../lifecycle";
import { linkProperties } from "../network/logical-network/properties";
import { hostsOfDataCenter, keepingHostsInSync, MANAGEMENT_NETWORK } from "../network/on-hosts";
import { validateNameServers } from "../network/scalars";
import { contentsOfDataCenter } from "./contents";
import { awaitedLevels, checkLevel, clustersBelow, raiseIfReady } from "./levels";

const { optional, output } = propertiesOf("DataCenter");

const managementNetwork = z.object(linkProperties());

const properties = {
  name: optional(objectName("ascii", 40), { description: "The name, unique in the engine.", path: "name" }),
  description: optional(text({ pattern: /^\p{ASCII}*$/u, accepts: "ASCII text", maxLength: 4000 }), {
    description: "What the data center is for.",
    path: "description",
  }),
  comment: optional(text(), { description: "A free-form note.", path: "comment" }),
  local: optional(flag(), {
    description: "Whether it uses a host's own disks. A local data center takes one cluster and one host.",
    path: "local",
    default: false,
  }),
  version: optional(compatibilityLevel(), {
    description:
      "The compatibility version. Raise it together with that of every cluster in it. Raising it upgrades the " +
      "format of the data domains, which cannot be undone.",
    defaultText: "the engine's newest",
    changeLimit: "conditional",
    path: "version",
    always: true,
    keepWhenRemoved: true,
  }),
  quotaMode: optional(choice(ENUMS.QuotaModeType), {
    description: "Whether quotas are enforced (`enabled`), only logged (`audit`) or ignored.",
    path: "quota_mode",
    engineDefault: "disabled",
  }),
  managementNetwork: optional(managementNetwork, {
    description:
      "Settings of `ovirtmgmt`, the network that every data center comes with. Changing them under running hosts " +
      "can cut those off from the engine.",
    write: () => ({}),
  }),
  managementNetworkId: output(text(), { description: "The id of `ovirtmgmt`, or empty if there is none." }),
  status: output(text(), {
    description: "The status when it was last read. It is `uninitialized` until a data domain is attached.",
    path: "status",
  }),
};

type Step = UpdateStep<DataCenter, ValuesOf<typeof properties>>;

async function managementNetworkOf(engine: Engine, path: string): Promise<Network | undefined> {
  return (await orNone(engine.list("Network", `${path}/networks`))).find(({ name }) => name === MANAGEMENT_NETWORK);
}

async function updateManagementNetwork(step: Step): Promise<void> {
  const { engine, changes, label } = step;
  const network = await managementNetworkOf(engine, step.path);
  if (!network) throw new PropertyError("managementNetwork", `The ${label} has no network ${MANAGEMENT_NETWORK}.`);
  const body = toEngine<Network>(managementNetwork, step.wanted.managementNetwork ?? {});
  if (changes.clears("managementNetwork.vlan")) body.vlan = {};
  await keepingHostsInSync(step, network, () =>
    engine.update("Network", `networks/${network.id}`, body, { doing: `updating the management network of ${label}` }),
  );
}

function awaitsClusters(label: string, level: string, behind: readonly { name?: string }[]): string {
  return (
    `The ${label} goes to ${level} only once this run has raised ${listed(describeAll("cluster", behind))}. ` +
    "A cluster is raised only by its own `version`; until all are, the data center stays as it is."
  );
}

async function raise(step: Step, level: string): Promise<void> {
  (await awaitedLevels(step)).set(step.id, level);
  const behind = await raiseIfReady(step, step.id);
  if (behind.length === 0) return;
  step.notes.awaitedLevel = level;
  step.warn(awaitsClusters(step.label, level, behind));
}

async function foreseeTypeChange(context: Context, id: string, toLocal: boolean): Promise<void> {
  const { engine } = context;
  const path = pathOf(kinds.dataCenter, id);
  if (toLocal) {
    const [clusters, hosts] = await Promise.all([
      engine.list("Cluster", `${path}/clusters`),
      hostsOfDataCenter(context, id),
    ]);
    if (clusters.length > 1 || hosts.length > 1)
      warnOfRefusal(context, "local", "The data center has several clusters or hosts", "all but one leave first");
    return;
  }
  const domains = await engine.list("StorageDomain", `${path}/storagedomains`);
  const local = describeAll(
    "local storage domain",
    domains.filter(({ storage }) => storage?.type === "localfs"),
  );
  if (local.length > 0)
    warnOfRefusal(context, "local", `The data center has ${listed(local)}`, "that is detached first");
}

/** The first level of each format that an engine of today can have to give up. */
const FORMAT_SINCE: Partial<Record<string, string>> = { v4: "4.1", v5: "4.3" };

async function foreseeLowering(context: Context, path: string, level: string): Promise<void> {
  const { engine } = context;
  const [networks, clusters, domains] = await Promise.all([
    engine.list("Network", `${path}/networks`),
    engine.list("Cluster", `${path}/clusters`),
    engine.list("StorageDomain", `${path}/storagedomains`),
  ]);
  const assigned = (
    await Promise.all(clusters.map(({ id }) => engine.list("Network", `clusters/${id}/networks`)))
  ).flat();
  const manages = ({ id }: Network): boolean =>
    assigned.some((it) => it.id === id && it.usages?.includes("management"));
  const isNewer = ({ storage_format = "" }: { storage_format?: string }): boolean =>
    compareVersions(FORMAT_SINCE[storage_format] ?? level, level) > 0;
  const obstacles = [
    ...describeAll(
      "network",
      networks.filter((it) => !manages(it)),
    ),
    ...describeAll("storage domain", domains.filter(isNewer)),
  ];
  if (obstacles.length === 0) return;
  const unless = "every network manages a cluster, and no domain has a newer format";
  warnOfRefusal(context, "version", `This lowers a data center with ${listed(obstacles)}`, unless);
}

export const dataCenter = defineResource({
  name: "DataCenter",
  description:
    "A data center: the clusters, networks and storage domains that belong together. " +
    "It comes with the network `ovirtmgmt` and the quota `Default`.",
  kind: kinds.dataCenter,
  properties,

  validate({ known, problem }) {
    validateNameServers(known.managementNetwork?.dnsServers, (reason) =>
      problem("managementNetwork.dnsServers", reason),
    );
  },

  async plan(step) {
    const { known, changes, current } = step;
    if (current && step.preview && known.local !== undefined && changes.has("local"))
      await foreseeTypeChange(step, current.id, known.local);
    if (known.version === undefined || !changes.has("version")) return;
    await checkLevel(step, known.version);
    if (current && step.preview && compareVersions(known.version, levelOf(current.entity.version)) < 0)
      await foreseeLowering(step, current.path, known.version);
    const behind = current && step.preview ? await clustersBelow(step, current.id, known.version) : [];
    if (behind.length > 0) step.warn(awaitsClusters(`data center ${current?.entity.name}`, known.version, behind));
  },

  async isDue({ engine, path, notes: { awaitedLevel } }) {
    if (typeof awaitedLevel !== "string") return false;
    const entity = await engine.find("DataCenter", path);
    return entity !== undefined && compareVersions(levelOf(entity.version), awaitedLevel) < 0;
  },

  async observe(_, step) {
    const network = await managementNetworkOf(step.engine, step.path);
    return {
      version: (await awaitedLevels(step)).get(step.id),
      managementNetworkId: network?.id,
      managementNetwork: network && fromEngine(managementNetwork, network),
    };
  },

  // Two adds of one name at once are both stored.
  create: async ({ exclusive, wanted, add }) => void (await exclusive(`data center ${wanted.name}`, add)),

  async update(step) {
    const { wanted, entity, changes } = step;
    const level = wanted.version;
    const rises = level !== undefined && compareVersions(level, levelOf(entity.version)) > 0;
    delete step.notes.awaitedLevel;
    await step.put(step.body(changes.where(({ path }) => !rises || path[0] !== "version")));
    if (changes.has("managementNetwork")) await updateManagementNetwork(step);
    if (rises) await raise(step, level);
  },

  // A domain is never replaced along with its data center, while its clusters and networks are.
  async planReplace({ engine, path, label, deletesFirst }) {
    const domains = deletesFirst ? await engine.list("StorageDomain", `${path}/storagedomains`) : [];
    if (domains.length > 0) throw stillHolds(label, describeAll("storage domain", domains));
  },

  async delete(step) {
    const { engine, path, label } = step;
    await patiently(step, { doing: `waiting for ${label} to be empty` }, async () => {
      // An older engine keeps the last domain attached, in maintenance, when that domain's resource is deleted.
      const keepsLast = !supports(await engine.version(), "detachLastDomain");
      const domains = keepsLast ? await engine.list("StorageDomain", `${path}/storagedomains`) : [];
      const left = domains.find(({ master, status }) => master && status === "maintenance");
      const contents = await contentsOfDataCenter(engine, path, left?.id);
      if (contents.length > 0) throw stillHolds(label, contents);
      await step.remove(left && { query: { force: true } });
    });
  },
});
