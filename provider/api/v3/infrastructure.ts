import type {
  Cluster,
  ClusterLevel,
  DataCenter,
  Host,
  Network,
  OperatingSystemInfo,
  StorageDomain,
} from "../../../model";
import { type Context, isSet, type Route, route, unsupported, withoutQuery } from "../older/route";
import type { Rest } from "../rest";
import { childOf, type XmlElement } from "../xml/document";
import { flagIf, withValue } from "./documents";

const FALLBACK_CPU = "Intel Nehalem Family";
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** Before 3.4 a data center takes one kind of storage. A shared one starts as NFS, and its first domain settles it. */
function typedDataCenter(rest: Rest, dataCenter: DataCenter, storage?: string): XmlElement {
  const { local, ...body } = dataCenter;
  const implied = local === undefined ? undefined : local ? "localfs" : "nfs";
  return withValue(rest.dialect.encode("DataCenter", body), "storage_type", storage ?? implied);
}

/** Before 3.6 a domain does not name its data centers. */
async function withDataCenters({ rest }: Context, domains: StorageDomain[]): Promise<StorageDomain[]> {
  if (domains.every(({ status }) => status === "unattached")) return domains;
  for (const { id } of await rest.list("DataCenter", "datacenters")) {
    const attached = await rest.list("StorageDomain", `datacenters/${id}/storagedomains`);
    for (const domain of domains) {
      if (attached.some((one) => one.id === domain.id)) (domain.data_centers ??= []).push({ id });
    }
  }
  return domains;
}

const inDataCenter =
  ({ ids: [id] }: Context) =>
  (one: Cluster | Network): boolean =>
    one.data_center?.id === id;

export const INFRASTRUCTURE_ROUTES: Route[] = [
  ...["datacenters/*", "hosts/*"].map((pattern): Route => ({
    path: pattern,
    remove: ({ rest, path }, options) =>
      rest.remove(path, withoutQuery(options), flagIf(isSet(options, "force"), "force")),
  })),
  route<DataCenter>({
    path: "datacenters",
    before: "3.4",
    add: ({ rest, path }, body, options) =>
      rest.add("DataCenter", path, body, options, typedDataCenter(rest, { local: false, ...body })),
  }),
  route<DataCenter>({
    path: "datacenters/*",
    before: "3.4",
    async update({ rest, path }, { local, ...body }, options) {
      const changes = local !== undefined && local !== (await rest.get("DataCenter", path)).local;
      return rest.update("DataCenter", path, body, options, typedDataCenter(rest, changes ? { ...body, local } : body));
    },
  }),
  route<StorageDomain>({
    path: "datacenters/*/storagedomains",
    before: "3.4",
    async add({ rest, path, ids: [id] }, body, options) {
      const dataCenter = await rest.read(`datacenters/${id}`);
      if (body.id && childOf(childOf(dataCenter, "status"), "state")?.text === "uninitialized") {
        const { type, storage } = await rest.get("StorageDomain", `storagedomains/${body.id}`);
        if (type === "data" && storage?.type !== childOf(dataCenter, "storage_type")?.text) {
          await rest.update("DataCenter", `datacenters/${id}`, {}, options, typedDataCenter(rest, {}, storage?.type));
        }
      }
      return rest.add("StorageDomain", path, body, options);
    },
  }),
  route<Cluster>({
    path: "datacenters/*/clusters",
    before: "3.3",
    list: async (context) => (await context.rest.list("Cluster", "clusters")).filter(inDataCenter(context)),
  }),
  route<Network>({
    path: "datacenters/*/networks",
    before: "3.4",
    list: async (context) => (await context.rest.list("Network", "networks")).filter(inDataCenter(context)),
  }),
  route<Cluster>({
    path: "clusters",
    add({ rest, path, scope }, body, options) {
      if (body.cpu?.type) return rest.add("Cluster", path, body, options);
      scope.warn(
        `Engines before 4.0 do not detect a cluster's CPU type, so cluster ${body.name} gets "${FALLBACK_CPU}". ` +
          "Set its CPU type for AMD hosts, or to use a newer CPU's features.",
      );
      return rest.add("Cluster", path, { ...body, cpu: { ...body.cpu, type: FALLBACK_CPU } }, options);
    },
  }),
  route<Network>({
    path: "clusters/*/networks",
    before: "3.2",
    async add({ rest, path }, body, options) {
      const name = body.name ?? (await rest.get("Network", `networks/${body.id}`)).name;
      return rest.add("Network", path, { ...body, name }, options);
    },
  }),
  route<Host>({
    path: "hosts",
    add({ rest, path, version }, body, options) {
      if (String(options.query?.activate) === "false") {
        throw unsupported(options.doing, "Adding a host without activating it", "4.3", version);
      }
      const document = withValue(rest.dialect.encode("Host", body), "reboot_after_installation", options.query?.reboot);
      return rest.add("Host", path, body, withoutQuery(options), document);
    },
  }),
  route<StorageDomain>({
    path: "storagedomains",
    before: "3.6",
    list: async (context, options) =>
      withDataCenters(context, await context.rest.list("StorageDomain", context.path, options)),
  }),
  route<StorageDomain>({
    path: "storagedomains/*",
    before: "3.6",
    async find(context, options) {
      const domain = await context.rest.find("StorageDomain", context.path, options);
      return domain && (await withDataCenters(context, [domain]))[0];
    },
  }),
  {
    path: "storagedomains/*",
    async remove({ rest, path }, options) {
      // The engine wants a host even where it only forgets the domain, and does not use it then.
      const destroy = isSet(options, "destroy");
      const given =
        options.query?.host ?? (destroy ? (await rest.list("Host", "hosts", { max: 1 }))[0]?.id : undefined);
      const host = given === undefined ? undefined : { [UUID.test(String(given)) ? "id" : "name"]: String(given) };
      const document = withValue(rest.dialect.encode("StorageDomain", { host }), "format", isSet(options, "format"));
      return rest.remove(path, withoutQuery(options), withValue(document, "destroy", destroy || undefined));
    },
  },
  route<ClusterLevel>({
    path: "clusterlevels",
    async list({ rest }) {
      const capabilities = await rest.read("capabilities");
      const levels = capabilities.children.filter(({ name }) => name === "version");
      // Older engines list the permits once, beside the levels.
      const permits = childOf(capabilities, "permits");
      for (const level of levels) if (permits && !childOf(level, "permits")) level.children.push(permits);
      return levels.map((level) => rest.dialect.decode("ClusterLevel", level));
    },
  }),
  route<OperatingSystemInfo>({
    path: "operatingsystems",
    before: "3.5",
    async list({ rest }) {
      const levels = (await rest.read("capabilities")).children;
      const names = levels.flatMap((level) => childOf(level, "os_types")?.children.map(({ text }) => text) ?? []);
      return [...new Set(names)].map((name) => ({ id: name, name }));
    },
  }),
];
