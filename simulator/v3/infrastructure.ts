import { type Answer, operationFailed } from "../versions/core-client";
import { guardLastMaster } from "../versions/last-master";
import { all, assume, first, idAt, node, pluck, reference, textAt } from "../versions/tree";
import type { XmlElement } from "../xml/parse";
import { type Completers, type Exchange, forward, type Handlers, incomplete, kept } from "./exchange";
import { setUpWholeState } from "./host-networks";

/** The engine's own compatibility level and the one before are kept as 4.3 and 4.2. */
const levelShift = ({ minor }: Exchange): number => minor - 3;

function setLevel(version: XmlElement, major: number, minor: number): void {
  version.children = [node("major", String(major)), node("minor", String(minor))];
}

function writeWithLevel(exchange: Exchange): Promise<Answer> {
  const version = first(exchange.body, "version");
  if (version) {
    const minor = Number(textAt(version, "minor")) - levelShift(exchange);
    if (textAt(version, "major") !== "3" || minor < 2 || minor > 3)
      throw operationFailed(400, "Selected Compatibility Version is not supported.");
    setLevel(version, 4, minor);
  }
  return forward(exchange);
}

function showLevels(exchange: Exchange, objects: XmlElement[]): void {
  for (const object of objects) {
    for (const version of [...all(object, "version"), ...all(object, "supported_versions/version")]) {
      setLevel(version, 3, Number(textAt(version, "minor")) + levelShift(exchange));
    }
    showFormat(object);
  }
}

function showFormat(object: XmlElement): void {
  for (const format of all(object, "storage_format")) format.text = format.text.replace(/v[45]/, "v3");
}

async function writeDataCenter(exchange: Exchange): Promise<Answer> {
  const { engine, body, minor, method } = exchange;
  const type = pluck(body, "storage_type")[0]?.text;
  if (minor < 4 && method === "POST" && !type) throw incomplete("DataCenter", "storageType");
  if (type && !first(body, "local")) body.children.push(node("local", String(type === "localfs")));
  const answer = await writeWithLevel(exchange);
  if (type) kept(engine).storageTypes.set(answer.document?.attributes.id, type);
  return answer;
}

function storageTypeOf({ engine }: Exchange, dataCenter: XmlElement): string {
  return textAt(dataCenter, "local") === "true"
    ? "localfs"
    : (kept(engine).storageTypes.get(dataCenter.attributes.id) ?? "nfs");
}

/** API v3 has no network filters, so none stands in the way of pass-through. */
function writeProfile(exchange: Exchange): Promise<Answer> {
  if (textAt(exchange.body, "pass_through/mode") === "enabled") exchange.body.children.push(node("network_filter"));
  return forward(exchange);
}

const removeWithForce = (exchange: Exchange): Promise<Answer> =>
  forward(exchange, { force: textAt(exchange.body, "force") });

export const INFRASTRUCTURE_HANDLERS: Handlers = {
  "POST datacenters": writeDataCenter,
  "PUT datacenters/*": writeDataCenter,
  "DELETE datacenters/*": removeWithForce,
  "POST clusters"(exchange) {
    if (!textAt(exchange.body, "cpu/type"))
      throw operationFailed(400, "Cannot add Cluster. The chosen CPU is not supported.");
    return writeWithLevel(exchange);
  },
  "PUT clusters/*": writeWithLevel,
  "POST clusters/*/networks"(exchange) {
    if (exchange.minor === 1 && !first(exchange.body, "name")) throw incomplete("Network", "name");
    return forward(exchange);
  },
  async "POST networks"(exchange) {
    const { core, body, minor } = exchange;
    if (!/^[\w-]{1,15}$/.test(textAt(body, "name") ?? "unnamed")) {
      throw operationFailed(
        400,
        "Network name must be 1-15 long and can contain only 'A-Z', 'a-z', '0-9', '_' or '-' characters",
      );
    }
    if (minor >= 3) return forward(exchange);
    // NICs join the network itself, so the profile that stands for it must exist at once.
    body.children.push(node("profile_required", "false"));
    const answer = await forward(exchange);
    const network = answer.document;
    if (all(network, "usages/usage").some(({ text }) => text === "vm")) {
      await core.call(
        "POST",
        "vnicprofiles",
        node("vnic_profile", [...all(network, "name"), reference("network", network?.attributes.id)]),
      );
    }
    return answer;
  },
  "POST vnicprofiles": writeProfile,
  "PUT vnicprofiles/*": writeProfile,
  "POST hosts"(exchange) {
    if (exchange.minor < 3 && !first(exchange.body, "root_password")) throw incomplete("Host", "rootPassword");
    pluck(exchange.body, "is_spm");
    return forward(exchange, { reboot: pluck(exchange.body, "reboot_after_installation")[0]?.text });
  },
  "PUT hosts/*"(exchange) {
    pluck(exchange.body, "is_spm", "reboot_after_installation");
    return forward(exchange);
  },
  "DELETE hosts/*": removeWithForce,
  "POST hosts/*/nics/*": setUpWholeState,
  "POST storagedomains"(exchange) {
    pluck(exchange.body, "storage_format");
    return forward(exchange);
  },
  async "DELETE storagedomains/*"(exchange) {
    const { release, core, path, body } = exchange;
    const host = idAt(body, "host") ?? textAt(body, "host/name");
    if (!host) throw incomplete("StorageDomain", "host.id|name", "remove");
    await guardLastMaster(release, core, path, textAt(body, "destroy") === "true");
    return forward(exchange, { host, format: textAt(body, "format"), destroy: textAt(body, "destroy") });
  },
  async "POST datacenters/*/storagedomains"(exchange) {
    const {
      core,
      body,
      minor,
      ids: [dataCenter],
    } = exchange;
    if (minor < 4 && body.attributes.id) {
      const domain = await core.get(`storagedomains/${body.attributes.id}`);
      const accepted = storageTypeOf(exchange, await core.get(`datacenters/${dataCenter}`));
      if (textAt(domain, "type") === "data" && textAt(domain, "storage/type") !== accepted) {
        throw operationFailed(400, "Cannot attach Storage. Storage Domain type doesn't match Data Center type.");
      }
    }
    return forward(exchange);
  },
  async "DELETE datacenters/*/storagedomains/*"(exchange) {
    await guardLastMaster(exchange.release, exchange.core, exchange.path, false);
    return forward(exchange);
  },
};

export const INFRASTRUCTURE_COMPLETERS: Completers = {
  data_center(exchange, dataCenters) {
    showLevels(exchange, dataCenters);
    if (exchange.minor < 4)
      for (const one of dataCenters) one.children.push(node("storage_type", storageTypeOf(exchange, one)));
  },
  async cluster(exchange, clusters) {
    showLevels(exchange, clusters);
    for (const cluster of clusters) {
      assume(cluster, "optional_reason", "false");
      assume(cluster, "maintenance_reason_required", "false");
      const policy = first(cluster, "scheduling_policy");
      const name = policy && textAt(await exchange.core.get(`schedulingpolicies/${policy.attributes.id}`), "name");
      if (name && (name !== "none" || exchange.minor >= 5))
        policy.children.push(node("name", name), node("policy", name));
      for (const source of all(cluster, "required_rng_sources/required_rng_source"))
        source.text = source.text.replace("urandom", "random");
    }
  },
  storage_domain: (_, domains) => domains.forEach(showFormat),
  host(_, hosts) {
    for (const host of hosts) host.children.push(node("is_spm", String(textAt(host, "spm/status") === "spm")));
  },
  network(_, networks) {
    for (const usages of networks.flatMap((one) => all(one, "usages"))) {
      usages.children = usages.children.filter(({ text }) => text !== "default_route");
    }
  },
  network_attachment(_, attachments) {
    for (const list of attachments.flatMap((one) => all(one, "ip_address_assignments"))) {
      list.children = list.children.filter((assignment) => textAt(assignment, "ip/version") !== "v6");
    }
  },
};

/** What v4 splits into cluster levels and operating systems. This one is written in v3's shape directly. */
export async function capabilities(exchange: Exchange): Promise<XmlElement> {
  const { core, minor } = exchange;
  const systems = (await core.list("operatingsystems")).map((system) => node("os_type", textAt(system, "name")));
  const versions = [2, 3].map(async (stored) => {
    const level = await core.get(`clusterlevels/4.${stored}`);
    const cpus = all(level, "cpu_types/cpu_type").map((cpu) =>
      node("cpu", [...all(cpu, "level"), ...(minor >= 4 ? all(cpu, "architecture") : [])], {
        id: textAt(cpu, "name") ?? "",
      }),
    );
    const content = [
      node("current", String(stored === 3)),
      node("cpus", cpus),
      node("os_types", systems),
      ...all(level, "permits"),
    ];
    return node("version", content, { major: "3", minor: String(stored + levelShift(exchange)) });
  });
  return node("capabilities", await Promise.all(versions));
}
