import type { Front, SimulatorOptions } from "../../simulator";
import { startTestSimulator, type TestSimulator } from "../../tests/support/simulator";
import type { Resources } from "./project";

export interface Exchange {
  method: string;
  path: string;
  /** When the engine answered, by `performance.now`. */
  at: number;
  /** The VMs in the reply. */
  vmNames: string[];
  showsVmUp: boolean;
}

export interface Site extends TestSimulator {
  /** Whether reads take a real engine's time. It is off at first, so that a stack is set up quickly. */
  costly: boolean;
  /** The result of `work`, and all its requests: those that log in and out too. */
  watch<Result>(work: () => Promise<Result>): Promise<[Result, Exchange[]]>;
}

export async function withSite(options: SimulatorOptions, work: (site: Site) => Promise<void>): Promise<void> {
  let exchanges: Exchange[] | undefined;
  const wrapFront =
    (front: Front): Front =>
    async (request) => {
      const reply = await front(request);
      exchanges?.push({
        method: request.method,
        path: decodeURIComponent(request.path),
        at: performance.now(),
        vmNames: [...reply.body.matchAll(/<vm [^>]*[^/]>.*?<name>(.*?)</gs)].map(([, name = ""]) => name),
        showsVmUp: /\/vms\b/.test(request.path) && reply.body.includes("<status>up</status>"),
      });
      return site.costly ? reply : { ...reply, work: undefined };
    };
  const simulator = await startTestSimulator({
    timeScale: 0,
    readCosts: true,
    logRequests: false,
    wrapFront,
    ...options,
  });
  const site: Site = {
    ...simulator,
    costly: false,
    async watch(watched) {
      const seen: Exchange[] = (exchanges = []);
      return [await watched().finally(() => (exchanges = undefined)), seen];
    },
  };
  await work(site).finally(() => simulator.close());
}

export function vmNames(count: number, stem = "web"): string[] {
  return Array.from({ length: count }, (_, index) => `${stem}-${index}`);
}

/** VMs with a disk and a NIC each. */
export function fleet(names: string[], more: object = {}): Resources {
  const properties = {
    cluster: "Default",
    memory: "1 GiB",
    disks: { root: { size: "1 GiB", storageDomain: "data", bootable: true } },
    nics: { nic1: { vnicProfile: "ovirtmgmt" } },
    state: "stopped",
    ...more,
  };
  return Object.fromEntries(names.map((name) => [name, { type: "ovirt:Vm", properties: { name, ...properties } }]));
}
