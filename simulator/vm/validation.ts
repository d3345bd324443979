/** The rules on settings, for adds and updates alike. `action` is what follows "Cannot", such as `edit VM`. */
import type { VmBase } from "../../model";
import { badRequest, conflict, entityNotFound, invalidAttribute, type Engine } from "../core";
import { disks } from "../inventory/disks/tables";
import { dataCenterOfCluster, isoFiles } from "../inventory/infrastructure/queries";
import type { ClusterRecord } from "../inventory/infrastructure/records";
import { cpuProfiles, domains, hosts, quotas } from "../inventory/infrastructure/tables";
import { customPropertiesAt, memoryLimitMb, mostCpus, mostSockets } from "../inventory/vms/configuration";
import { DESCRIPTION_CHARACTERS, NAME_CHARACTERS } from "../inventory/vms/guards";
import {
  bitsOf,
  OPERATING_SYSTEMS,
  supportsQ35,
  supportsVirtioScsi,
  unsupportedCpus,
} from "../inventory/vms/operating-systems";
import type { Settings } from "../inventory/vms/records";
import { vms } from "../inventory/vms/tables";
import { assertDomainActive } from "../storage/disks/rules";
import { cpusOf } from "./cpu-sets";
import { validateHardwareFields } from "./fields";
import { cloudInitProblems, isStorable } from "./initialization";
import { cpuCount } from "./settings";
import { isTimeZoneOf } from "./time-zones";

function isOfTemplate(action: string): boolean {
  return action.endsWith(" Template");
}

/** A new template escapes some rules, which then refuse each edit of it. */
function isLax(action: string): boolean {
  return action === "add Template";
}

/** Pinned hosts may be given by name. */
export function withHostIds<Body extends VmBase>(engine: Engine, body: Body): Body {
  if (!body.placement_policy?.hosts) return body;
  const resolved = body.placement_policy.hosts.map(({ id, name }) => {
    const found = id ?? hosts(engine).find((host) => host.name === name)?.id;
    if (!found) throw entityNotFound(`Host: name=${name}`);
    return { id: found };
  });
  return { ...body, placement_policy: { ...body.placement_policy, hosts: resolved } };
}

/** The field constraints, which the engine checks before anything else. `path` is how it names the object. */
export function validateFields(action: string, settings: Settings, path = "vmStatic."): void {
  if (!NAME_CHARACTERS.test(settings.name)) {
    throw invalidAttribute(
      `Can not ${action}. The given name contains special characters. Only lower-case and upper-case letters, numbers, '_', '-', '.' are allowed.`,
      `${path}name`,
    );
  }
  if (settings.description.length > 255 && !isLax(action))
    throw invalidAttribute("size must be between 0 and 255", `${path}description`);
  if (!DESCRIPTION_CHARACTERS.test(settings.description)) {
    throw invalidAttribute(
      `Cannot ${action}. The given description contains special characters.\nOnly alpha-numeric and some special characters that conform to the standard ASCII character set are allowed.`,
      `${path}description`,
    );
  }
  validateHardwareFields(action, settings, path);
  if (settings.timeZone && !isTimeZoneOf(settings.osType, settings.timeZone)) {
    throw invalidAttribute(`Cannot ${action}. Invalid time zone for given OS type.`, "vmStatic");
  }
  if (settings.memoryMb < 1 && !isOfTemplate(action)) {
    const broken = ["must be greater than or equal to 1", `Attribute: ${path}memSizeMb`];
    // With an instance type the engine has also tried, and failed, a permission check on the changed memory.
    const stray = settings.instanceTypeId ? ["User is not authorized to perform this action."] : [];
    throw badRequest(...stray, ...broken, ...broken);
  }
  if (settings.name === "") throw badRequest(`Can not ${action}. The given name is empty.`);
  if (settings.name.length > 64 && !isOfTemplate(action))
    throw badRequest(`Cannot ${action}. The given name is too long.`);
}

export function nameLock(name: string): string {
  return `VM name ${name}`;
}

export function assertNameFree(engine: Engine, action: string, name: string, clusterId: string): void {
  const dataCenter = dataCenterOfCluster(engine, clusterId);
  const rivals = vms(engine).by("name", name);
  if (rivals.some((vm) => dataCenterOfCluster(engine, vm.clusterId) === dataCenter)) {
    throw conflict(`Cannot ${action}. The VM name is already in use, please choose a unique name and try again.`);
  }
}

export function assertIsoExists(engine: Engine, clusterId: string, file: string | undefined): void {
  if (file === undefined || disks(engine).get(file)?.contentType === "iso") return;
  if (!isoFiles(engine, dataCenterOfCluster(engine, clusterId)?.id).includes(file))
    throw badRequest("Invalid ISO image path");
}

export function memoryAboveMaximum(action: string, memoryMb: number, maxMb: number): Error {
  return conflict(`Cannot ${action}. Memory size (${memoryMb}MB) cannot exceed maximum memory size (${maxMb}MB).`);
}

export function validateMemory(
  action: string,
  { memoryMb, guaranteedMb, maxMemoryMb, osType }: Settings,
  minor: number,
): void {
  const limitMb = memoryLimitMb(minor, bitsOf(osType));
  if (guaranteedMb > memoryMb && !isLax(action))
    throw badRequest(`Cannot ${action}. Physical Memory Guaranteed cannot exceed Memory Size.`);
  if (memoryMb > maxMemoryMb) throw memoryAboveMaximum(action, memoryMb, maxMemoryMb);
  if (maxMemoryMb > limitMb) {
    throw badRequest(
      `Cannot ${action}. Maximum memory (${maxMemoryMb}MB) cannot exceed platform limit (${limitMb}MB).`,
    );
  }
}

function validateCpu(action: string, settings: Settings, cluster: ClusterRecord): void {
  const { minor } = settings.customCompatibilityVersion ?? cluster.version;
  const exceeded = (what: string): Error => conflict(`Cannot ${action}. Maximum number of ${what}`);
  if (cpuCount(settings) > mostCpus(minor)) throw exceeded("CPUs exceeded.");
  if (settings.sockets > mostSockets(minor)) throw exceeded("sockets exceeded.");
  if (settings.cores > 254) throw exceeded("CPUs per socket exceeded.");
  if (settings.threads > 8) throw exceeded("threads per cpu exceeded");
  if (settings.cores < 1) throw conflict("Minimum number of CPU per socket cannot be less than 1");
  if (settings.sockets < 1) throw conflict("Minimum number of sockets cannot be less then 1");
  if (settings.threads < 1) throw conflict("Minimum number of threads per CPU cannot be less than 1");
  if (settings.osType === "windows_11" && cpuCount(settings) < 2) {
    throw conflict(`Cannot ${action}. The guest OS requires at least 2 CPUs.`);
  }
  const idBits = Math.ceil(Math.log2(settings.cores)) + Math.ceil(Math.log2(settings.threads));
  const isNumbered = settings.biosType === "i440fx_sea_bios" && cluster.architecture === "x86_64";
  const isTooMany = settings.sockets > 2 ** (8 - idBits) || cpuCount(settings) > 240;
  if (isNumbered && isTooMany && settings.cpuPinningPolicy !== "resize_and_pin_numa")
    throw badRequest("Too many cores and threads");
  if (settings.cpuPinningPolicy === "dedicated" && minor < 7) {
    throw badRequest(
      `Cannot ${action}. The CPU Pinning policy 'Dedicated' requires cluster compatibility version 4.7 or higher.`,
    );
  }
  const hasPins = settings.vcpuPins.length > 0;
  if (hasPins !== (settings.cpuPinningPolicy === "manual")) {
    throw badRequest(
      hasPins
        ? `Cannot ${action}. Manual CPU pinning string is defined but the CPU Pinning Policy is not set to Manual`
        : `Cannot ${action}. The CPU Pinning policy is set to 'Manual' but no cpu pinning string is provided.`,
    );
  }
  if (hasPins && settings.pinnedHostIds.length === 0)
    throw badRequest("Cannot set host CPU pinning when a host is not selected");
  if (settings.vcpuPins.some(({ vcpu = 0 }) => vcpu >= cpuCount(settings))) {
    throw badRequest("CPU pinning validation failed - virtual CPU does not exist in vm.");
  }
  if (settings.vcpuPins.some(({ cpu_set }) => cpusOf(cpu_set).length === 0))
    throw badRequest("Cannot pin a vCPU to no pCPU.");
}

function validateSystem(action: string, settings: Settings, cluster: ClusterRecord): void {
  const system = OPERATING_SYSTEMS.get(settings.osType);
  if (settings.osType !== "other" && system?.architecture !== cluster.architecture) {
    throw badRequest(`Cannot ${action}. Selected operating system is not supported by the architecture.`);
  }
  const tooOld = unsupportedCpus(settings.osType);
  const clusterCpu = cluster.cpuType.toLowerCase().replaceAll(" ", "_");
  if (!isOfTemplate(action) && !settings.customCpuModel && tooOld.some((model) => clusterCpu.includes(model))) {
    throw badRequest(
      `The guest OS doesn't support the following CPUs: ${tooOld.join(", ")}. Its possible to change the cluster cpu or set a different one per VM`,
    );
  }
  const uefi = settings.biosType === "q35_ovmf" || settings.biosType === "q35_secure_boot";
  if (settings.graphics.includes("spice") && (settings.videoType === "vga" || settings.videoType === "bochs")) {
    throw badRequest(`Cannot ${action}. Selected display type is not supported by the operating system.`);
  }
  if (settings.videoType === "bochs" && !uefi) {
    throw badRequest(`Cannot ${action}. Selected display type is not supported by the firmware.`);
  }
  if (isLax(action)) return;
  if (settings.biosType?.startsWith("q35") && !supportsQ35(settings.osType)) {
    throw conflict(`Cannot ${action}. Q35 chipset is not supported by the guest OS ${system?.description}.`);
  }
  if (settings.biosType === "q35_secure_boot" && /^windows_7/.test(settings.osType)) {
    throw conflict(`Cannot ${action}. SecureBoot is not supported by the guest OS ${system?.description}.`);
  }
  if (settings.virtioScsi && !supportsVirtioScsi(settings.osType)) {
    throw badRequest(
      `Cannot ${action}. Selected operation system does not support VirtIO-SCSI. Please disable VirtIO-SCSI for the VM.`,
    );
  }
  const { minor } = settings.customCompatibilityVersion ?? cluster.version;
  if (settings.tpm && (!uefi || system?.tpm_support === "unsupported" || minor < 6)) {
    throw badRequest(
      `Cannot ${action}. TPM device is not supported on '${cluster.architecture}' architecture, or for the guest OS, or UEFI firmware is not enabled, or insufficient compatibility level (4.6 required by default).`,
    );
  }
  if (!settings.tpm && system?.tpm_support === "required") {
    throw conflict(`Cannot ${action}. TPM device is required by the guest OS.`);
  }
  const level = settings.customCompatibilityVersion;
  if (level && (level.major !== 4 || level.minor < 2 || level.minor > 8)) {
    throw badRequest(`Cannot ${action}. Custom Compatibility Version is not supported: ${level.major}.${level.minor}.`);
  }
}

function validateCustomProperties(action: string, { customProperties }: Settings, minor: number): void {
  const known = customPropertiesAt(minor);
  if (customProperties.some(({ value }) => value === undefined)) {
    throw badRequest(`Cannot ${action} if custom properties are in invalid format. Please check the input.`);
  }
  const refuse = (problem: string, keys: (string | undefined)[]): void => {
    if (keys.length === 0) return;
    throw badRequest(
      `Cannot ${action} if some of the specified custom properties ${problem}. The keys are: ${keys.join(",")}`,
    );
  };
  const unknown = customProperties.filter(({ name = "" }) => !Object.hasOwn(known, name));
  refuse(
    "are not configured by the system",
    unknown.map(({ name }) => name),
  );
  const illegal = customProperties.filter(({ name = "", value = "" }) => !known[name]?.test(value));
  refuse(
    "have illegal values",
    illegal.map(({ name }) => name),
  );
}

function validateReferences(
  engine: Engine,
  action: string,
  settings: Settings,
  cluster: ClusterRecord,
  old?: Settings,
): void {
  for (const id of settings.pinnedHostIds) {
    const host = hosts(engine).get(id);
    if (host?.clusterId === cluster.id) continue;
    const cause = host
      ? "The host's cluster must be the same as the selected VM cluster."
      : "The required host doesn't exist.";
    throw conflict(`Cannot ${action}. VM is pinned to a specific host. ${cause}`);
  }
  const { cpuProfileId, quotaId, leaseDomainId, isoFile } = settings;
  if (cpuProfileId && cpuProfileId !== old?.cpuProfileId) {
    const profile = cpuProfiles(engine).get(cpuProfileId);
    if (!profile) throw badRequest(`Cannot ${action}. CPU profile with id ${cpuProfileId} doesn't exist.`);
    if (profile.ownerId !== cluster.id)
      throw badRequest(`Cannot ${action}. CPU Profile doesn't match provided Cluster.`);
  }
  if (quotaId && quotaId !== old?.quotaId && quotas(engine).get(quotaId)?.dataCenterId !== cluster.dataCenterId) {
    throw badRequest(`Cannot ${action}. Quota is not valid.`);
  }
  if (leaseDomainId && leaseDomainId !== old?.leaseDomainId) {
    if (!settings.highlyAvailable) {
      throw conflict(`Cannot ${action}. A VM lease was defined but high availability option is set to false.`);
    }
    const domain = domains(engine).get(leaseDomainId);
    if (!domain) throw badRequest(`Cannot ${action}. Storage Domain doesn't exist.`);
    assertDomainActive(engine, action, domain);
  }
  if (isoFile !== old?.isoFile) assertIsoExists(engine, cluster.id, isoFile);
}

/** A reference that `old` has too is not checked again. */
export function validateSettings(
  engine: Engine,
  action: string,
  settings: Settings,
  cluster: ClusterRecord,
  old?: Settings,
): void {
  const { minor } = settings.customCompatibilityVersion ?? cluster.version;
  validateCustomProperties(action, settings, minor);
  validateSystem(action, settings, cluster);
  validateReferences(engine, action, settings, cluster, old);
  validateCpu(action, settings, cluster);
  validateMemory(action, settings, minor);
  if (settings.priority < 0 || settings.priority > 100) {
    throw badRequest("VM priority value passed the permitted max value, value should be between 0 and 100.");
  }
  if (settings.videoType && !(settings.graphics.includes("spice") ? [1, 2, 4] : [1]).includes(settings.monitors)) {
    throw badRequest(
      `Cannot ${action}. Illegal number of monitors is provided, max allowed number of monitors is 1 for VNC and the max number in the ValidNumOfMonitors configuration variable for SPICE.`,
    );
  }
  if (settings.serialNumberPolicy === "custom" && !settings.serialNumber) {
    throw badRequest(
      `Cannot ${action}. Custom serial number must be non-empty when "Custom" serial number policy is specified.`,
    );
  }
  const problems = cloudInitProblems(settings.initialization);
  if (problems.length > 0) throw badRequest(...new Set(problems.map((problem) => `Cannot ${action}. ${problem}`)));
  if (!isStorable(settings.initialization)) throw badRequest("Internal Engine Error");
}
