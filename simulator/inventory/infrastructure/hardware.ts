import { hash } from "node:crypto";
import { isIPv4 } from "node:net";
import { defineState, newId } from "../../core";
import type { IscsiPortal, Lun, Machine } from "./records";

export const MIB = 2 ** 20;
export const GIB = 2 ** 30;

/** Every host is the same computer. */
export const HOST_MEMORY = 64 * GIB;
export const HOST_RESERVED_MEMORY = 386 * MIB;
export const HOST_TOPOLOGY = { sockets: 2, cores: 8, threads: 1 };
export const HOST_CPU_COUNT = HOST_TOPOLOGY.sockets * HOST_TOPOLOGY.cores * HOST_TOPOLOGY.threads;
export const EMULATED_MACHINES = [
  ...["7.3.0", "7.6.0"].map((release) => `pc-i440fx-rhel${release}`),
  ...["8.1.0", "8.3.0", "8.4.0", "8.6.0", "9.6.0", "9.4.0", "9.2.0"].map((release) => `pc-q35-rhel${release}`),
  ...["q35", "pc"],
];
export const PHYSICAL_NICS = ["eth0", "eth1", "eth2", "eth3"];

/** Every storage domain has this much room, and this much taken by others. */
export const DOMAIN_AVAILABLE = 900 * GIB;
export const DOMAIN_USED = 100 * GIB;

/** Every iSCSI portal offers this target, and every target shows the same LUNs. */
export const ISCSI_TARGET = "iqn.2026-01.test:target1";

function shelf(type: Lun["type"], vendor: string): Lun[] {
  return [1, 2, 3, 4, 5, 6].map((mapping) => {
    return { id: vendor + String(mapping).padStart(24, "0"), type, mapping, size: 200 * GIB };
  });
}

export const ISCSI_LUNS = shelf("iscsi", "36001405");
export const FC_LUNS = shelf("fcp", "3600a098");

/** The world outside the engine: the computers and the storage servers. */
export const site = defineState(() => ({
  /** When false a new host is taken to be installed already, and starts as `unassigned`. */
  installsHosts: true,
  /** The newest CPU family that the hosts can offer. */
  cpuFamily: "Intel SandyBridge",
  hasFibreChannel: true,
  /** Whether the arrays take back the blocks that a host discards. */
  lunsDiscard: true,
  hasHugePages: true,
  /** Of each host. Its CPUs and memory are shared evenly among them. */
  numaNodes: HOST_TOPOLOGY.sockets,
  /** By host address. A host that is not listed takes any password. */
  rootPasswords: new Map<string, string>(),
  /** By portal address. A portal that is not listed takes anyone. */
  chap: new Map<string, { username: string; password: string }>(),
  /** By portal address: what hosts report after logging in there, where that is something else. */
  reportedPortals: new Map<string, Partial<IscsiPortal>>(),
  unmountable: new Set<string>(),
  /** Paths and LUN ids, in the order in which they were formatted. */
  formatted: new Array<string>(),
}));

export function newMachine(address: string): Machine {
  const number = isIPv4(address) ? Number(address.split(".")[3]) : (hash("sha1", address, "buffer")[0] ?? 0) % 250;
  return {
    uuid: newId(),
    number,
    leasedAddress: isIPv4(address) ? address : `192.0.2.${number + 1}`,
    running: { bonds: [], networks: [] },
    saved: { bonds: [], networks: [] },
    sessions: [],
  };
}

export function samePortal(a: Partial<IscsiPortal>, b: Partial<IscsiPortal>): boolean {
  return a.address === b.address && a.port === b.port && a.target === b.target;
}
