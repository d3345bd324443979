/** Takes the scenarios' guests through their boots, on either engine. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Json } from "../support/driver";
import type { VmSite } from "../support/vm-site";
import { SCENARIOS, type Boot, type Scenario } from "./scenarios";

export interface Sent {
  /** The engine's `initialization` as the VM booted. */
  stored: Json;
  /** The body of the provider's request to start it. */
  start: string;
}

export interface Recorded extends Sent {
  /** By path, what the engine handed to the host. */
  files: Record<string, string>;
}

export const fileOf = (name: string) => join(__dirname, "drives", `${name}.json`);
export const recorded = (name: string): Recorded[] => JSON.parse(readFileSync(fileOf(name), "utf8"));

export const inputsOf = (name: string, { os = "other" }: Scenario, { declared }: Boot) => ({
  name,
  cluster: "Default",
  os: { type: os },
  bootOrder: ["network"],
  nics: { nic1: { vnicProfile: "ovirtmgmt" } },
  state: "running",
  rebootPolicy: "reboot",
  ...declared,
});

/** What `take` makes of each boot, by scenario. */
export async function bootAll<Taken>(
  site: VmSite,
  take: (sent: Sent, name: string) => Taken,
  names = Object.keys(SCENARIOS),
): Promise<Record<string, Taken[]>> {
  async function boot(name: string) {
    const vm = site.stack.resource("Vm", name);
    const taken = [];
    for (const boot of SCENARIOS[name].boots) {
      await vm.up(inputsOf(name, SCENARIOS[name], boot));
      const starts = site.simulator.requests.filter(({ path }) => path.endsWith(`/vms/${vm.id}/start`));
      taken.push(take({ stored: (await site.read(vm)).initialization, start: starts.at(-1)!.body }, name));
    }
    return [name, taken];
  }
  return Object.fromEntries(await site.stack.together(() => Promise.all(names.map(boot))));
}
