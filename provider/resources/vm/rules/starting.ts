/** What the engine stores without a word, and holds against the VM only when it is to start. */
import type { Host } from "../../../../model";
import { formatSize, inputName, kinds, listed, orNone, pathOf } from "../../../lifecycle";
import { at } from "../steps/next-boot";
import { nicsOf } from "./nics";
import type { Outcome } from "./outcome";
import { highestOf, TOPOLOGY } from "./sizes";

const PLACING = ["cluster", "placement.hosts", "placement.affinity"];
const DEMANDS = [...TOPOLOGY, "memory", "cpu.pins", "cpu.pinningPolicy", ...PLACING];

/** The API does not tell which of these a host can serve. */
const UNCHECKED = ["emulatedMachine", "cpu.model", "customProperties.hugepages", "os.kernel"];

type Objection = [inputs: string[], reason: string];

function cpuObjection({ vm, cluster }: Outcome, host: Host): Objection | undefined {
  const { sockets = 1, cores = 1, threads = 1, pins = {}, pinningPolicy = "none" } = vm.cpu ?? {};
  const { sockets: hostSockets = 0, cores: hostCores = 0, threads: hostThreads = 1 } = host.cpu?.topology ?? {};
  if (hostSockets === 0 || pinningPolicy === "resize_and_pin_numa") return undefined;
  const [all, theirs] = [sockets * cores * threads, hostSockets * hostCores];
  const [needs, has] = cluster?.threads_as_cores ? [all, theirs * hostThreads] : [sockets * cores, theirs];
  if (needs > has) return [TOPOLOGY, `has ${has} cores for the VM's ${needs}`];
  const exclusive = ["cpu.pinningPolicy", ...TOPOLOGY];
  if (pinningPolicy === "dedicated" && threads > hostThreads)
    return [exclusive, `has fewer threads in a core than the VM's ${threads} dedicated ones`];
  if ((pinningPolicy === "dedicated" && needs >= has) || (pinningPolicy === "isolate_threads" && all >= theirs))
    return [exclusive, "would have no core left for itself"];
  const highest = Math.max(...Object.values(pins).map((set = "") => highestOf(set) ?? 0));
  // POWER hosts number their CPUs with gaps.
  if (cluster?.cpu?.architecture === "x86_64" && highest >= theirs * hostThreads)
    return [["cpu.pins"], `has no CPU ${highest}`];
  return undefined;
}

/** A restart counts on what is free now. Any other start may come after other VMs have stopped. */
function memoryObjection({ vm, cluster, course, step }: Outcome, host: Host): Objection | undefined {
  const entity = step.current?.entity;
  const percent = Math.max(100, cluster?.memory_policy?.over_commit?.percent ?? Infinity);
  const freed = entity?.host?.id === host.id ? (entity?.memory ?? 0) : 0;
  const whole = ((host.memory || Infinity) * percent) / 100;
  const room = course === "restarts" && cluster ? (host.max_scheduling_memory ?? Infinity) + freed : whole;
  return (vm.memory ?? 0) > room ? [["memory"], `has room for ${formatSize(Math.floor(room))} of memory`] : undefined;
}

async function networkObjection(it: Outcome, host: Host): Promise<Objection | undefined> {
  const { engine, directory, changes } = it.step;
  if (it.course !== "restarts" || !changes.has("nics", ...PLACING)) return undefined;
  const attached = await orNone(
    engine.list("NetworkAttachment", `${pathOf(kinds.host, host.id ?? "")}/networkattachments`),
  );
  for (const [, { vnicProfile, plugged }] of attached.length > 0 ? nicsOf(it) : []) {
    const profile =
      vnicProfile && plugged !== false ? await directory.known(kinds.vnicProfile, vnicProfile) : undefined;
    const network = profile?.network?.id ? await directory.known(kinds.network, profile.network.id) : undefined;
    // An external network, or one that is passed through, needs no attachment.
    if (!network || network.external_provider || profile?.pass_through?.mode === "enabled") continue;
    if (!attached.some((it) => it.network?.id === network.id) && !it.step.planned.updates.has(network.id ?? ""))
      return [["nics", ...PLACING], `lacks the network ${network.name}`];
  }
  return undefined;
}

/** Why no host can run the VM. Undefined if one can, or if that cannot be told yet. */
async function obstacle(it: Outcome): Promise<Objection | undefined> {
  const { vm, course, step } = it;
  const { engine, memo, planned } = step;
  const read = (): Promise<Host[]> => orNone(engine.list("Host", "hosts"));
  const all = await (step.preview ? memo.once(kinds.host.type, "all", read) : read());
  if (all.length === 0 || all.some(({ id = "" }) => planned.updates.has(id))) return undefined;
  const { affinity, hosts: named = [] } = vm.placement ?? {};
  const hosts = all
    .filter(({ cluster, status }) => cluster?.id === step.known.cluster && (course !== "restarts" || status === "up"))
    .filter(({ id = "" }) => affinity !== "pinned" || named.length === 0 || named.includes(id));
  if (hosts.length === 0) return course === "restarts" ? [PLACING, "No host that it may run on is up."] : undefined;
  const objections: Objection[] = [];
  for (const host of hosts) {
    const found = cpuObjection(it, host) ?? memoryObjection(it, host) ?? (await networkObjection(it, host));
    if (!found) return undefined;
    objections.push([found[0], `${host.name} ${found[1]}`]);
  }
  return [objections[0]?.[0] ?? [], `No host can run it: ${listed(objections.map(([, reason]) => reason))}.`];
}

async function checkHosts(it: Outcome): Promise<void> {
  const { step, course } = it;
  // Only a VM that would be taken down is worth holding up. The engine answers any other start itself.
  if (!it.bears(...DEMANDS) || !(step.preview || course === "restarts") || step.planned.resources.has("Host")) return;
  // Only an administrator sees every host, and only an administrator is told the engine's id.
  if (!(await step.engine.installation()).instanceId) return;
  const found = await obstacle(it);
  if (!found) return;
  const isMended = async (): Promise<boolean> => !(await obstacle(it));
  if (!step.preview && (await step.waitForOthers(isMended, "waiting for a host that can run the VM"))) return;
  // The engine refuses to plug in what the host does not have.
  if (course === "runs" && found[0] === TOPOLOGY && step.changes.has("cpu.sockets")) it.refuse(...found);
  it.cannotStart(...found);
}

function warnOfUnchecked(it: Outcome): void {
  const { emulatedMachine = "", firmware = "" } = it.vm;
  const chipset = /q35|i440fx/.exec(emulatedMachine)?.[0];
  if (chipset && firmware && !firmware.startsWith(chipset) && it.touches("emulatedMachine", "firmware"))
    it.warn(["emulatedMachine", "firmware"], `${emulatedMachine} has another chipset than the firmware "${firmware}".`);
  const fallback = it.course === "restarts" ? " If the VM does not start, it gets its former settings back." : "";
  for (const input of UNCHECKED.filter((input) => at(it.step.known, input) && it.touches(input)))
    it.warn([input], `Whether a host can serve this shows only when the VM starts.${fallback}`);
}

export async function checkStart(it: Outcome): Promise<void> {
  const inputs = ["stateless", "highAvailability.enabled"];
  if (it.vm.stateless && it.vm.highAvailability?.enabled && it.bears(...inputs))
    it.cannotStart(inputs, `A VM is either ${inputName("stateless")} or has ${inputName("highAvailability")}.`);
  await checkHosts(it);
  warnOfUnchecked(it);
}
