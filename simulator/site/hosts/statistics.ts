/** NUMA nodes, and the statistics of hosts, NUMA nodes and NICs. */
import { hash } from "node:crypto";
import type { NumaNode, Statistic, StatisticUnit } from "../../../model";
import { list, missing, ok, ref, type Part, type Request, type Router } from "../../core";
import { GIB, HOST_CPU_COUNT, HOST_MEMORY, MIB, site } from "../../inventory/infrastructure/hardware";
import { addressedHost } from "../../inventory/infrastructure/hosts";
import { addressedNic } from "../../network/host-networking/views";

type Reading = [name: string, description: string, unit: StatisticUnit, datum: number];

const USED_MEMORY = Math.floor(HOST_MEMORY * 0.08);

const MEMORY: Reading[] = [
  ["memory.total", "Total memory", "bytes", HOST_MEMORY],
  ["memory.used", "Used memory", "bytes", USED_MEMORY],
  ["memory.free", "Free memory", "bytes", HOST_MEMORY - USED_MEMORY],
];

const CPU: Reading[] = [
  ["cpu.current.user", "User CPU usage", "percent", 1],
  ["cpu.current.system", "System CPU usage", "percent", 1],
  ["cpu.current.idle", "Idle CPU usage", "percent", 98],
];

const HOST: Reading[] = [
  ...MEMORY,
  [
    "memory.shared",
    "The amount of memory, in bytes, shared among Virtual-Machines on this Host by Kernel Same-page Merging (KSM)",
    "bytes",
    0,
  ],
  ["swap.total", "Total swap", "bytes", 4 * GIB],
  ["swap.free", "Free swap", "bytes", 4 * GIB],
  ["swap.used", "Used swap", "bytes", 0],
  ["ksm.cpu.current", "KSM CPU usage", "percent", 0],
  ...CPU,
  ["cpu.load.avg.5m", "CPU 5 minute load average", "percent", 0.1],
  ["boot.time", "Boot time of the machine", "none", 0],
  ["hugepages.2048.free", "Amount of free huge pages of the given size", "none", 0],
  ["hugepages.2048.total", "Amount of total huge pages of the given size", "none", 0],
];

const NIC: Reading[] = [
  ["data.current.rx", "Receive data rate", "bytes_per_second", 0],
  ["data.current.tx", "Transmit data rate", "bytes_per_second", 0],
  ["data.current.rx.bps", "Receive data rate", "bits_per_second", 0],
  ["data.current.tx.bps", "Transmit data rate", "bits_per_second", 0],
  ["data.total.rx", "Total received data", "bytes", 0],
  ["data.total.tx", "Total transmitted data", "bytes", 0],
  ["errors.total.rx", "Total receive errors", "none", 0],
  ["errors.total.tx", "Total transmit errors", "none", 0],
];

/** Java's `UUID.nameUUIDFromBytes`. */
function idFromName(name: string): string {
  const bytes = hash("md5", name, "buffer");
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x30, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

function statistic([name, description, unit, datum]: Reading): Statistic {
  const type = unit === "bytes" || unit === "none" ? "integer" : "decimal";
  const kind = /^(data|errors)\.total/.test(name) ? "counter" : "gauge";
  return { id: idFromName(name), name, description, kind, type, unit, values: [{ datum }] };
}

function numaNodes(request: Request): NumaNode[] {
  const host = addressedHost(request);
  if (host.known === "nothing") return [];
  const indexes = [...Array(site(request.engine).numaNodes).keys()];
  const size = HOST_CPU_COUNT / indexes.length;
  return indexes.map((index) => ({
    id: idFromName(`${host.id}/${index}`),
    cpu: { cores: Array.from({ length: size }, (_, core) => ({ index: index * size + core })) },
    index,
    memory: HOST_MEMORY / MIB / indexes.length,
    node_distance: indexes.map((other) => (other === index ? 10 : 21)).join(" "),
    host: ref(host.id),
  }));
}

function withId<Item extends { id?: string }>(items: Item[], id: string): Item {
  const item = items.find((candidate) => candidate.id === id);
  if (!item) throw missing();
  return item;
}

function serve(router: Router, path: string, readings: Reading[], owner: (request: Request) => Statistic): void {
  const all = (request: Request): Statistic[] => {
    const link = owner(request);
    // The engine leaves the owner out of the huge page counts.
    return readings.map((one) => ({ ...statistic(one), ...(one[0].startsWith("hugepages") ? {} : link) }));
  };
  router.get(`${path}/statistics`, (request) => list("Statistic", all(request)));
  router.get(`${path}/statistics/:statistic`, (request) =>
    ok("Statistic", withId(all(request), request.param("statistic"))),
  );
}

function routes(router: Router): void {
  const node = (request: Request): NumaNode => withId(numaNodes(request), request.param("node"));
  router.get("hosts/:host/numanodes", (request) => list("NumaNode", numaNodes(request)));
  router.get("hosts/:host/numanodes/:node", (request) => ok("NumaNode", node(request)));
  serve(router, "hosts/:host", HOST, (request) => ({ host: ref(addressedHost(request).id) }));
  serve(router, "hosts/:host/numanodes/:node", [...MEMORY, ...CPU], (request) => ({
    host_numa_node: ref(node(request).id),
  }));
  serve(router, "hosts/:host/nics/:nic", NIC, (request) => ({ host_nic: ref(addressedNic(request).id) }));
}

export const part: Part = { routes };
