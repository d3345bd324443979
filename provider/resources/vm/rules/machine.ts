/** Which firmware, devices and consoles go with which operating system, cluster and level. */
import { compareVersions } from "../../../api";
import { inputName, kinds, listed } from "../../../lifecycle";
import { knownLevels } from "../../site/levels";
import { operatingSystemNamed } from "../inputs/system";
import { systemTraits } from "./operating-systems";
import { settled, type Outcome } from "./outcome";

const UEFI = '"q35_ovmf" or "q35_secure_boot"';

export function isBelow(level: string | undefined, least: string): boolean {
  return level !== undefined && compareVersions(level, least) < 0;
}

async function checkLevel(it: Outcome): Promise<void> {
  const level = it.vm.compatibilityVersion;
  if (!level || !it.touches("compatibilityVersion")) return;
  const levels = (await knownLevels(it.step)).flatMap(({ id }) => id ?? []).sort(compareVersions);
  if (levels.length > 0 && !levels.includes(level))
    it.refuse(["compatibilityVersion"], `This engine has the levels ${listed(levels)}.`);
}

async function checkSystem(it: Outcome): Promise<void> {
  const { vm, cluster, step } = it;
  const { firmware = "", os: { type } = {} } = vm;
  if (!type) return;
  const traits = systemTraits(type);
  const [wanted, has] = [step.known.os?.type && (await operatingSystemNamed(step, type)), cluster?.cpu?.architecture];
  if (
    wanted &&
    wanted.architecture &&
    has &&
    has !== "undefined" &&
    wanted.architecture !== has &&
    it.touches("os.type")
  )
    it.refuse(["os.type"], `${type} is for ${wanted.architecture}, and the cluster is ${has}.`);
  if (it.touches("os.type", "firmware")) {
    const advice = (other: string): string =>
      `${type} does not run on "${firmware}". Set ${inputName("firmware")} to "${other}".`;
    if (firmware.startsWith("q35") && !traits.takesQ35) it.refuse(["os.type", "firmware"], advice("i440fx_sea_bios"));
    if (firmware === "q35_secure_boot" && !traits.takesSecureBoot)
      it.refuse(["os.type", "firmware"], advice("q35_ovmf"));
  }
  const cpuInputs = ["os.type", "cpu.model", "cluster"];
  if (!vm.cpu?.model && traits.oldCpus?.test(cluster?.cpu?.type ?? "") && it.touches(...cpuInputs))
    it.refuse(
      cpuInputs,
      `The cluster's ${cluster?.cpu?.type} is too old for ${type}. Name a newer ${inputName("cpu.model")}.`,
    );
  // A new VM gets the controller only if its system can use it.
  const scsiInputs = ["os.type", "virtioScsi"];
  if (
    !traits.takesVirtioScsi &&
    it.touches(...scsiInputs) &&
    (step.current ? await it.devices() : step.known).virtioScsi
  )
    it.refuse(scsiInputs, `${type} has no driver for the SCSI controller. Set ${inputName("virtioScsi")} to false.`);
}

async function checkTpm(it: Outcome): Promise<void> {
  const inputs = ["tpm", "os.type", "firmware", "compatibilityVersion"];
  const { firmware, os: { type } = {} } = it.vm;
  if (!it.touches(...inputs)) return;
  const support = type && (await operatingSystemNamed(it.step, type))?.tpm_support;
  const isX86 = it.cluster?.cpu?.architecture === "x86_64";
  const obstacle =
    (support === "unsupported" && `an ${inputName("os.type")} that supports it, which ${type} does not`) ||
    (isX86 && firmware?.endsWith("sea_bios") && `the ${inputName("firmware")} ${UEFI}`) ||
    (isBelow(it.level, "4.6") && "level 4.6 or later");
  if (!obstacle && support !== "required") return;
  const { tpm } = it.vm.tpm === undefined ? await it.devices() : it.vm;
  if (tpm && obstacle) it.refuse(inputs, `A TPM needs ${obstacle}. To remove it, set ${inputName("tpm")} to false.`);
  if (tpm === false && support === "required") it.refuse(inputs, `${type} needs ${inputName("tpm")} to be true.`);
}

function checkDisplay(it: Outcome): void {
  const { firmware, display: { protocol, videoType, monitors = 1, keyboardLayout } = {} } = it.vm;
  const screens = ["display.monitors", "display.protocol", "display.videoType"];
  if (monitors === 3 && it.touches("display.monitors")) it.refuse(screens, "The engine takes 1, 2 or 4 monitors.");
  if (monitors > 1 && protocol === "vnc" && it.touches(...screens))
    it.refuse(screens, `VNC has one monitor, and ${inputName("display.monitors")} is ${monitors}. More need SPICE.`);
  const card = ["display.videoType", "firmware", "compatibilityVersion"];
  if (it.touches(...card) && it.knows("display.protocol")) {
    if (videoType === "bochs" && (firmware?.endsWith("sea_bios") || isBelow(it.level, "4.5")))
      it.refuse(
        card,
        `The card "bochs" needs level 4.5 and the firmware ${UEFI}. Set ${inputName(card[0] ?? "")} to "vga".`,
      );
    if (videoType === "cirrus" && it.level && !isBelow(it.level, "4.3"))
      it.refuse(card, 'From level 4.3 the engine puts another card in the place of "cirrus". Use "vga".');
  }
  if (!it.knows(...screens)) return;
  const unused = ["display.monitors", "display.keyboardLayout"];
  const { monitors: asked, keyboardLayout: layout } = it.step.known.display ?? {};
  if (protocol === "none" && (layout || (asked ?? 1) > 1) && it.touches(...unused))
    it.refuse(unused, `The VM is headless. Set ${inputName("display.protocol")} too.`);
  if (protocol === "spice" && keyboardLayout && it.touches("display.keyboardLayout"))
    it.warn(["display.keyboardLayout"], "It is for VNC, and SPICE ignores it.");
}

function checkDevices(it: Outcome): void {
  const { vm, cluster } = it;
  const lacksHwrng = cluster && !cluster.required_rng_sources?.includes("hwrng");
  if (vm.rng === "hwrng" && lacksHwrng) {
    const reason = `The cluster ${cluster.name} does not require "hwrng" of its hosts, so no VM in it can use that source.`;
    if (it.touches("rng")) it.refuse(["rng"], reason);
    if (it.bears("rng", "cluster")) it.cannotStart(["cluster", "rng"], reason);
  }
  const architecture = cluster?.cpu?.architecture;
  if (!architecture || architecture === "undefined") return;
  const model = architecture === "s390x" ? "diag288" : "i6300esb";
  if ((it.step.known.watchdog?.model ?? model) !== model && it.touches("watchdog.model"))
    it.refuse(["watchdog.model"], `On ${architecture} the model is "${model}".`);
  if (architecture === "x86_64") return;
  const x86Only = {
    soundCard: vm.soundCard,
    firmware: vm.firmware?.startsWith("q35"),
    "cpu.mode": architecture === "ppc64" && vm.cpu?.mode === "host_passthrough",
  };
  for (const [input, isSet] of Object.entries(x86Only)) {
    if (isSet && it.touches(input)) it.refuse([input], `The engine does not offer this on ${architecture}.`);
  }
}

async function checkPlace(it: Outcome): Promise<void> {
  const { step } = it;
  const { cluster, placement, cpu, highAvailability } = step.known;
  if (!cluster) return;
  for (const id of it.touches("placement.hosts", "cluster") ? (placement?.hosts ?? []) : []) {
    const host = await settled(step, kinds.host, id);
    if (host?.cluster?.id && host.cluster.id !== cluster)
      it.refuse(
        ["placement.hosts", "cluster"],
        `The host ${host.name} of ${inputName("placement.hosts")} is in another cluster.`,
      );
  }
  const profile = it.touches("cpu.profile", "cluster") && (await settled(step, kinds.cpuProfile, cpu?.profile));
  if (profile && profile.cluster?.id && profile.cluster.id !== cluster)
    it.refuse(
      ["cpu.profile", "cluster"],
      `The ${inputName("cpu.profile")} ${profile.name} belongs to another cluster.`,
    );
  const lease = "highAvailability.leaseStorageDomain";
  const domain = it.touches(lease) && (await settled(step, kinds.storageDomain, highAvailability?.leaseStorageDomain));
  if (domain && domain.type && (domain.type !== "data" || domain.backup))
    it.refuse([lease], `A lease needs a data domain that is not for backups, which ${domain.name} is not.`);
  const { enabled, leaseStorageDomain } = it.vm.highAvailability ?? {};
  const resuming = ["resumeBehaviour", "highAvailability.enabled", lease];
  if (enabled && leaseStorageDomain && (step.known.resumeBehaviour ?? "kill") !== "kill" && it.touches(...resuming))
    it.refuse(resuming, `With a lease the engine always makes ${inputName("resumeBehaviour")} "kill".`);
}

function warnOfUnused(it: Outcome): void {
  const { os = {}, cpu = {} } = it.step.known;
  for (const input of ["initrd", "cmdline"] as const) {
    if (os[input] && !it.vm.os?.kernel && it.vm.os?.type && it.touches(`os.${input}`, "os.kernel"))
      it.warn([`os.${input}`], `It is for a direct boot, and does nothing without ${inputName("os.kernel")}.`);
  }
  if (cpu.model && it.vm.cpu?.mode === "host_passthrough" && it.touches("cpu.model", "cpu.mode"))
    it.warn(["cpu.model"], 'With the mode "host_passthrough" the guest sees the host\'s CPU instead.');
}

export async function checkMachine(it: Outcome): Promise<void> {
  await checkLevel(it);
  await checkSystem(it);
  await checkTpm(it);
  checkDisplay(it);
  checkDevices(it);
  await checkPlace(it);
  warnOfUnused(it);
}
