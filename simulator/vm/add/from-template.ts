import type { Disk, Template, Vm } from "../../../model";
import {
  badRequest,
  conflict,
  entityNotFound,
  ErrorPage,
  incomplete,
  missing,
  type Engine,
  type Request,
} from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { disksOf } from "../../inventory/disks/tables";
import { dataCenterOfCluster } from "../../inventory/infrastructure/queries";
import type { ClusterRecord } from "../../inventory/infrastructure/records";
import { assertDisksUsable } from "../../inventory/vms/guards";
import { supportsVirtioScsi } from "../../inventory/vms/operating-systems";
import {
  BLANK_TEMPLATE_ID,
  type InstanceTypeRecord,
  type Settings,
  type TemplateRecord,
} from "../../inventory/vms/records";
import { instanceTypes, templates, versionsOf } from "../../inventory/vms/tables";
import { planCopy, type CopyPlan } from "../../storage/disks/copy";
import { topLayer } from "../../storage/disks/layers";
import { assertDomainsActive, assertInDataCenter, findDomain } from "../../storage/disks/rules";
import { freshNics } from "../devices/macs";
import { applySettings, normalised, offersRng, pick } from "../settings";
import { ADD_VM, attachCopies, completeAdd, inCluster, registerVm, validateNewVm, type AddedVm } from "./register";

export interface TemplateOptions {
  /** Copies the disks. The VM's template then reads as Blank. */
  clone?: boolean;
  poolId?: string;
}

function isUsableIn(engine: Engine, template: TemplateRecord, cluster: ClusterRecord): boolean {
  return !template.clusterId || dataCenterOfCluster(engine, template.clusterId)?.id === cluster.dataCenterId;
}

/** A name means the highest version in the cluster's data center. */
export function findTemplate(engine: Engine, sent: Template | undefined, cluster: ClusterRecord): TemplateRecord {
  if (!sent?.id && sent?.name === undefined) throw incomplete("Vm", "template.id|name", "add");
  const template = sent.id
    ? templates(engine).get(sent.id)
    : templates(engine)
        .filter((candidate) => candidate.settings.name === sent.name && isUsableIn(engine, candidate, cluster))
        .sort((a, b) => b.versionNumber - a.versionNumber)[0];
  if (!template) throw entityNotFound("GetVmTemplate");
  return template;
}

function findInstanceType(engine: Engine, sent: Vm): InstanceTypeRecord | undefined {
  if (sent.instance_type?.id === undefined) {
    if (sent.instance_type?.name === undefined) return undefined;
    throw new ErrorPage(500, "java.lang.NullPointerException: candidate can not be null");
  }
  const type = instanceTypes(engine).get(sent.instance_type.id);
  if (!type) throw entityNotFound("GetInstanceType");
  return type;
}

/** Memory alone sets the other two values on an add, and only on an add. */
export function withMemoryDefaults(settings: Settings, sent: Vm, cluster: ClusterRecord): Settings {
  if (sent.memory === undefined) return settings;
  const overcommit = cluster.settings.memory_policy?.over_commit?.percent || 100;
  const { guaranteed, max } = sent.memory_policy ?? {};
  return {
    ...settings,
    ...(guaranteed === undefined && {
      guaranteedMb: Math.trunc((settings.memoryMb * 100) / Math.max(100, overcommit)),
    }),
    ...(max === undefined && { maxMemoryMb: settings.memoryMb * 4 }),
  };
}

function settingsFor(engine: Engine, sent: Vm, cluster: ClusterRecord, template: Settings, type?: Settings): Settings {
  const inherited: Settings = {
    ...inCluster(engine, template, cluster),
    ...(type && pick(type, ["serialConsole", "soundcard", "virtioScsi", "rng", "watchdog"])),
    description: "",
    comment: "",
    usb: false,
    useLatestTemplateVersion: sent.use_latest_template_version ?? false,
  };
  const settings = withMemoryDefaults(applySettings(inherited, sent, "add"), sent, cluster);
  const virtioScsi = sent.virtio_scsi?.enabled ?? (settings.virtioScsi && supportsVirtioScsi(settings.osType));
  return normalised({ ...settings, virtioScsi, guaranteedMb: settings.guaranteedMb || settings.memoryMb }, type);
}

/** `disk_attachments` creates nothing: it only overrides the template's disks, by their ids. */
function overridesOf(sent: Vm, sources: DiskRecord[]): Map<string, Disk> {
  const overrides = new Map<string, Disk>();
  for (const { disk } of sent.disk_attachments ?? []) {
    if (!disk?.id) continue;
    if (!sources.some((source) => source.id === disk.id)) throw missing();
    overrides.set(disk.id, disk);
  }
  if (overrides.size > 0 && overrides.size < sources.length) {
    throw badRequest(
      `Cannot ${ADD_VM}. One or more provided storage domains are either not in active status or of an illegal type for the requested operation.`,
    );
  }
  return overrides;
}

function planThin(engine: Engine, source: DiskRecord, override: Disk | undefined, sent: Vm): CopyPlan {
  const top = topLayer(source);
  if (override && (override.format ?? top.format) === "raw") {
    throw badRequest(`Cannot ${ADD_VM}. Thin provisioned template disks can not be defined as Raw.`);
  }
  const domain = findDomain(engine, override?.storage_domains?.[0] ?? sent.storage_domain);
  if (domain && !source.domainIds.includes(domain.id)) {
    throw badRequest(`Cannot ${ADD_VM}. The selected Storage Domain does not contain the VM Template.`);
  }
  const storage_domains = domain && [{ id: domain.id }];
  const plan = planCopy(engine, ADD_VM, source, { ...override, storage_domains, format: "cow", sparse: true });
  plan.layer.parentId = top.id;
  return plan;
}

export function addFromTemplate(request: Request, sent: Vm, cluster: ClusterRecord, options: TemplateOptions): AddedVm {
  const { engine } = request;
  const named = findTemplate(engine, sent.template, cluster);
  const template = (sent.use_latest_template_version && versionsOf(engine, named.baseTemplateId).at(-1)) || named;
  const type = findInstanceType(engine, sent);
  const sources = disksOf(engine, template);
  const overrides = overridesOf(sent, sources);
  const job = request.job(`Creating VM ${sent.name} in Cluster ${cluster.name}`);
  // Blank has no sound card, and yet a VM that is made from it gets one.
  const inherited = template.id === BLANK_TEMPLATE_ID ? { ...template.settings, soundcard: true } : template.settings;
  const settings = settingsFor(engine, sent, cluster, inherited, type?.settings);
  engine.locks.assertFree(ADD_VM, template.id);
  validateNewVm(engine, settings, cluster, sent.id);
  if (sent.rng_device && !offersRng(cluster, settings)) throw badRequest("Internal Engine Error");
  if (template.status !== "ok") throw conflict("Template is currently locked (temporarily).");
  if (!isUsableIn(engine, template, cluster)) {
    throw conflict(`Cannot ${ADD_VM}. The target Data Center does not contain the Template.`);
  }
  assertDisksUsable(ADD_VM, sources);
  assertDomainsActive(engine, ADD_VM, sources);
  const plans = sources.map((source) => {
    const override = overrides.get(source.id);
    const plan = options.clone ? planCopy(engine, ADD_VM, source, override) : planThin(engine, source, override, sent);
    assertInDataCenter(ADD_VM, plan.domain, cluster.dataCenterId);
    return plan;
  });
  const vm = registerVm(engine, {
    id: sent.id,
    clusterId: cluster.id,
    settings,
    templateId: options.clone ? BLANK_TEMPLATE_ID : template.id,
    originalTemplateId: template.id,
    poolId: options.poolId,
    nics: freshNics(engine, cluster.id, (type ?? template).nics),
  });
  const taskId = completeAdd(request, job, vm, attachCopies(engine, vm, plans, template.attachments));
  return { vm, taskId: options.clone ? undefined : taskId };
}
