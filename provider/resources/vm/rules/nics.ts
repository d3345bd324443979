/** A VM's NICs against their profiles, its system and its cluster. */
import type { Architecture, NicInterface } from "../../../../model";
import { levelOf } from "../../../api";
import { formatPath, inputName, kinds, orNone, pathOf } from "../../../lifecycle";
import type { SomeVm } from "../inputs/block";
import { COPY_SOURCES } from "../inputs/disks/copies";
import { isWindows } from "../inputs/system";
import { isBelow } from "./machine";
import { settled, type Outcome } from "./outcome";

type Card = NonNullable<NonNullable<SomeVm["nics"]>[string]>;

const MODELS: Partial<Record<Architecture, NicInterface[]>> = {
  x86_64: ["virtio", "e1000", "e1000e", "rtl8139", "rtl8139_virtio", "pci_passthrough"],
  ppc64: ["virtio", "spapr_vlan", "pci_passthrough"],
  s390x: ["virtio"],
};

/** Those that the VM will have, as far as they are known. */
export function nicsOf({ vm, step }: Outcome): [string, Card][] {
  const removed = step.changes.removedFrom("nics");
  return Object.entries(vm.nics ?? {}).flatMap(([name, nic = {}]) => (removed.includes(name) ? [] : [[name, nic]]));
}

function inheritsNics({ step }: Outcome): boolean {
  return !step.current && ["template", "instanceType", ...COPY_SOURCES].some(step.declares);
}

function modelProblem({ vm, cluster }: Outcome, model: NicInterface): string | undefined {
  const architecture = cluster?.cpu?.architecture ?? "undefined";
  if (MODELS[architecture]?.includes(model) === false) return `There is no "${model}" card on ${architecture}.`;
  if (model === "e1000e" && cluster?.version && isBelow(levelOf(cluster.version), "4.7"))
    return 'An "e1000e" card needs a cluster of level 4.7 or later.';
  return model === "rtl8139_virtio" && vm.os?.type && !isWindows(vm.os.type)
    ? 'An "rtl8139_virtio" card is for Windows.'
    : undefined;
}

async function isInCluster({ step, cluster }: Outcome, networkId: string): Promise<boolean> {
  if (!cluster?.id || step.planned.updates.has(networkId)) return true;
  const path = `${pathOf(kinds.cluster, cluster.id)}/networks`;
  const networks = await step.memo.once(kinds.network.type, path, () => orNone(step.engine.list("Network", path)));
  // A user may be shown only some.
  if (networks.length === 0 || networks.some(({ id }) => id === networkId)) return true;
  return !(await step.engine.installation()).instanceId;
}

async function checkNic(it: Outcome, name: string, nic: Card): Promise<void> {
  const { step } = it;
  const of = (...inputs: string[]): string[] => inputs.map((input) => formatPath(["nics", name, input]));
  if (nic.mac && /^(.[13579bdf]|[0:]+$)/.test(nic.mac) && it.touches(...of("mac")))
    it.refuse(of("mac"), "A NIC needs a unicast address: its first byte is even, and not all are zero.");
  const problem =
    nic.interface && it.touches(formatPath(["nics", name])) && it.knows("os.type") && modelProblem(it, nic.interface);
  if (problem) it.refuse(of("interface"), problem);

  const linking = of("vnicProfile", "interface", "linked");
  if (!it.touches(...linking, "cluster")) return;
  const profile = await settled(step, kinds.vnicProfile, nic.vnicProfile);
  // An inherited NIC has a profile and a card that a new VM's preview does not see.
  const isPassedThrough = nic.interface === "pci_passthrough";
  const isKnown = (profile || !nic.vnicProfile) && (!inheritsNics(it) || (profile && nic.interface));
  if (isKnown && isPassedThrough !== (profile?.pass_through?.mode === "enabled"))
    it.refuse(linking, `The ${inputName("interface")} "pci_passthrough" and a passthrough profile go only together.`);
  if (isPassedThrough && nic.linked === false) it.refuse(linking, "The link of a passthrough NIC cannot be down.");
  const placing = [...of("vnicProfile"), "cluster"];
  if (step.preview && profile?.network?.id && it.touches(...placing) && !(await isInCluster(it, profile.network.id)))
    it.refuse(
      placing,
      `The network of ${profile.name}, which NIC ${name} uses, is not in the cluster ${it.cluster?.name}.`,
    );
}

async function checkAddresses(it: Outcome, nics: [string, Card][]): Promise<void> {
  for (const [name, { mac }] of nics) {
    const input = formatPath(["nics", name, "mac"]);
    const [twin] = nics.find(([other, nic]) => other !== name && nic.mac === mac) ?? [];
    if (!mac || !twin || !it.touches(input) || !it.knows("nics")) continue;
    const pool = await settled(it.step, kinds.macPool, it.cluster?.mac_pool?.id);
    if (pool?.allow_duplicates === false) it.refuse([input], `NIC ${twin} has this address too.`);
  }
}

export async function checkNics(it: Outcome): Promise<void> {
  const { vm } = it;
  const nics = nicsOf(it);
  for (const [name, nic] of nics) await checkNic(it, name, nic);
  await checkAddresses(it, nics);
  if (vm.bootOrder?.join() === "network" && nics.length === 0 && !inheritsNics(it) && it.bears("bootOrder", "nics"))
    it.cannotStart(["bootOrder", "nics"], `It boots only from the network, and has no ${inputName("nics")}.`);
}
