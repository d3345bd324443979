import type { VirtualNumaNode } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  incomplete,
  list,
  newId,
  ok,
  type Engine,
  type Part,
  type Request,
  type Router,
} from "../../core";
import { site } from "../../inventory/infrastructure/hardware";
import { hosts } from "../../inventory/infrastructure/tables";
import type { Settings } from "../../inventory/vms/records";
import { addressed, vmOf } from "../../inventory/vms/requests";
import { cpuCount } from "../settings";

const PATH = "vms/:vm/numanodes";

/** Also holds on every update of the VM, so memory and CPUs cannot shrink below what the nodes have. */
export function assertNumaFits(engine: Engine, settings: Settings, nodes: VirtualNumaNode[]): void {
  if (nodes.length === 0) return;
  const isPinnedOnce = nodes.length === 1 && nodes[0]?.numa_node_pins?.length === 1;
  if (nodes.some((node) => node.numa_tune_mode === "preferred") && !isPinnedOnce) {
    throw badRequest("Preferred NUMA tune mode is allowed for a single pinned Virtual NUMA Node.");
  }
  const cpus = cpuCount(settings);
  if (nodes.length > cpus) {
    throw badRequest(
      `Cannot edit VM. Assigned ${nodes.length} NUMA nodes for ${cpus} CPU cores. Cannot assign more NUMA nodes than CPU cores.`,
    );
  }
  const cores = nodes.flatMap((node) => node.cpu?.cores ?? []).map(({ index = 0 }) => index);
  const outside = cores.find((index) => index < 0 || index >= cpus);
  if (outside !== undefined) {
    throw badRequest(`A NUMA node has an invalid CPU index: ${outside}. Indexes must be between 0 and ${cpus - 1}.`);
  }
  const twice = cores.filter((index, at) => cores.indexOf(index) !== at);
  if (twice.length > 0) {
    throw badRequest(`CPUs with the following indexes are assigned to two or more NUMA nodes: ${twice.join(", ")}.`);
  }
  const totalMb = nodes.reduce((sum, { memory = 0 }) => sum + memory, 0);
  if (totalMb > settings.memoryMb) {
    throw badRequest(
      `The NUMA nodes' total memory of ${totalMb} exceeds the VM's total memory of ${settings.memoryMb}.`,
    );
  }
  if (settings.cpuPinningPolicy !== "resize_and_pin_numa") assertHostsFit(engine, settings, nodes);
}

function assertHostsFit(engine: Engine, { pinnedHostIds }: Settings, nodes: VirtualNumaNode[]): void {
  const pins = nodes.flatMap((node) => node.numa_node_pins ?? []);
  const host = hosts(engine).get(pinnedHostIds[0])?.name;
  if (!host && pins.length > 0) throw conflict("Cannot edit VM. VM must be pinned to at least one host.");
  const { numaNodes } = site(engine);
  if (host && numaNodes === 1) throw badRequest(`Host '${host}' has no NUMA architecture.`);
  const beyond = pins.find(({ index = 0 }) => index >= numaNodes);
  if (beyond) throw badRequest(`Host NUMA node with index ${beyond.index} does not exist for host '${host}'.`);
}

function store(request: Request, nodes: VirtualNumaNode[]): void {
  const vm = vmOf(request);

  const indexes = nodes.map(({ index }) => index);
  const twice = indexes.find((index, at) => indexes.indexOf(index) !== at);
  if (twice !== undefined) throw badRequest(`NUMA node with index ${twice} exists at least twice.`);
  const gaps = [...indexes.keys()].filter((index) => !indexes.includes(index));
  if (gaps.length > 0) {
    throw badRequest(
      `Expected a continuous sequence of 0-${nodes.length - 1} for ${nodes.length} numa nodes. Missing indices ${gaps.join(", ")}. Assign indices with increasing order starting from 0 to your virtual numa nodes.`,
    );
  }
  assertNumaFits(request.engine, vm.settings, nodes);
  vm.numaNodes = nodes.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0));
}

function overlay(old: VirtualNumaNode, sent: VirtualNumaNode): VirtualNumaNode {
  const pins = sent.numa_node_pins?.map(({ index, host_numa_node }) => ({ index: index ?? host_numa_node?.index }));
  return {
    ...old,
    index: sent.index ?? old.index,
    memory: sent.memory ?? old.memory,
    cpu: sent.cpu?.cores ? { cores: sent.cpu.cores.map(({ index }) => ({ index })) } : old.cpu,
    numa_node_pins: pins ? (pins.length > 0 ? pins : undefined) : old.numa_node_pins,
    numa_tune_mode: sent.numa_tune_mode ?? old.numa_tune_mode ?? "interleave",
  };
}

function routes(router: Router): void {
  const all = (request: Request): VirtualNumaNode[] => vmOf(request).numaNodes;
  const one = (request: Request): VirtualNumaNode => addressed(request, "node", all(request));
  router.get(PATH, (request) => list("VirtualNumaNode", all(request)));
  router.get(`${PATH}/:node`, (request) => ok("VirtualNumaNode", one(request)));
  router.post(PATH, (request) => {
    const node = overlay({ id: newId(), vm: { id: request.param("vm") } }, request.body("VirtualNumaNode"));
    const absent = (["index", "memory", "cpu"] as const).filter((field) => node[field] === undefined);
    if (absent.length > 0) throw incomplete("VirtualNumaNode", absent.join(", "), "add");
    store(request, [...all(request), node]);
    return created("VirtualNumaNode", node);
  });
  router.put(`${PATH}/:node`, (request) => {
    const old = one(request);
    const node = overlay(old, request.body("VirtualNumaNode"));
    store(
      request,
      all(request).map((other) => (other === old ? node : other)),
    );
    return ok("VirtualNumaNode", node);
  });
  router.delete(`${PATH}/:node`, (request) => {
    const doomed = one(request);
    store(
      request,
      all(request).filter((other) => other !== doomed),
    );
    return done();
  });
}

export const part: Part = { routes };
