/** Warns in a preview of what the engine will refuse or put off because of the host's surroundings. */
import type { Host } from "../../../../model";
import { inputName, kinds, listed, orNone, warnOfRefusal, type PlanStep } from "../../../lifecycle";
import type { HostValues } from "./properties";

type Step = PlanStep<Host, HostValues>;

const AGENT_TYPES = (
  "amt_ws apc apc_snmp bladecenter cisco_ucs drac5 drac7 eps hpblade " +
  "ilo ilo2 ilo3 ilo4 ilo_ssh ipmilan redfish rsa rsb wti"
).split(" ");

async function foreseeInCluster(step: Step, cluster: string): Promise<void> {
  const { engine, directory, known, current } = step;
  const hosts = await orNone(engine.list("Host", "hosts"));
  const neighbours = hosts.filter((it) => it.cluster?.id === cluster && it.id !== current?.id);
  const twin = neighbours.find(({ address }) => address === known.address);
  if (twin) warnOfRefusal(step, "address", `Host ${twin.name} has it`, "that goes first");
  const dataCenter = neighbours.length > 0 && (await directory.holderOf(kinds.cluster, cluster, kinds.dataCenter));
  if (dataCenter && (await directory.known(kinds.dataCenter, dataCenter))?.local)
    warnOfRefusal(step, "cluster", `Its data center is local, and has host ${neighbours[0]?.name}`, "that goes first");
  if (!current) return;
  const managementOf = async (id: string | undefined): Promise<string | undefined> =>
    (await orNone(engine.list("Network", `clusters/${id}/networks`))).find((it) => it.usages?.includes("management"))
      ?.name;
  const [from, to] = await Promise.all([current.actual.cluster, cluster].map(managementOf));
  if (from && to && from !== to)
    warnOfRefusal(step, "cluster", `Its management network is ${to}, not ${from}`, "both clusters have the same");
}

export async function foresee(step: Step): Promise<void> {
  const { known, changes, current } = step;
  for (const [index, { type }] of (known.fenceAgents ?? []).entries()) {
    const at = ["fenceAgents", index, "type"];
    if (type !== undefined && !AGENT_TYPES.includes(type) && changes.has(at))
      warnOfRefusal(step, at, `It is none of ${listed(AGENT_TYPES, 30)}`, "its setting CustomVdsFenceType has it");
  }
  if (current && changes.has("kernelCommandLine"))
    step.warn(`${inputName("kernelCommandLine")}: The host takes it only when it is reinstalled in the portal.`);
  if (known.cluster && changes.has("cluster")) await foreseeInCluster(step, known.cluster);
}
