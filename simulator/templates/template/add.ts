import type { Template } from "../../../model";
import {
  badRequest,
  conflict,
  entityNotFound,
  incomplete,
  inputInvalid,
  invalidAttribute,
  mandatory,
  newId,
  type Engine,
  type Operation,
  type Request,
} from "../../core";
import { dataCenterOfCluster } from "../../inventory/infrastructure/queries";
import type { ClusterRecord } from "../../inventory/infrastructure/records";
import { clusters } from "../../inventory/infrastructure/tables";
import { AS_ERROR } from "../../inventory/vms/events";
import { assertStorageIdle } from "../../inventory/vms/guards";
import { hostFails } from "../../inventory/vms/host-work";
import { isWindows } from "../../inventory/vms/operating-systems";
import {
  BLANK_TEMPLATE_ID,
  type Machine,
  type Settings,
  type TemplateRecord,
  type VmRecord,
} from "../../inventory/vms/records";
import { templates, versionsOf, vms } from "../../inventory/vms/tables";
import { assertStorable } from "../../storage/columns";
import { copyDisk } from "../../storage/disks/copy";
import { finishDisk } from "../../storage/disks/layers";
import { dropDisk } from "../../storage/disks/remove";
import { nicsFromOvf } from "../../vm/add/from-ovf";
import { findSnapshot, planCopies } from "../../vm/add/from-vm";
import { findCluster, inCluster } from "../../vm/add/register";
import { readOvf } from "../../vm/ovf/read";
import { applySettings, normalised } from "../../vm/settings";
import { validateFields, validateSettings, withHostIds } from "../../vm/validation";

const ACTION = "add Template";
const COPY: Operation = { name: "createTemplate", seconds: 20 };
const NO_DISKS: Operation = { name: "createDisklessTemplate", seconds: 4 };

interface Source {
  machine: Machine;
  cluster: ClusterRecord;
  /** The VM that is locked meanwhile. */
  vm?: VmRecord;
  snapshotId?: string;
}

export function assertTemplateNameFree(
  engine: Engine,
  action: string,
  name: string,
  clusterId: string | undefined,
): void {
  const dataCenter = dataCenterOfCluster(engine, clusterId);
  const isRival = (other: TemplateRecord): boolean =>
    other.settings.name === name && (!other.clusterId || dataCenterOfCluster(engine, other.clusterId) === dataCenter);
  if (templates(engine).find(isRival)) {
    throw conflict(`Cannot ${action}. The Template name is already in use, please choose a unique name and try again.`);
  }
}

export function assertTemplateTexts(action: string, settings: Settings, versionName?: string): void {
  if (settings.name.length > 255) throw invalidAttribute("VM Template name must not exceed 255 characters", "name");
  validateFields(action, settings, action === ACTION ? "" : "_vmTemplate.");
  assertStorable([versionName, 40]);
}

function sourceOf(engine: Engine, sent: Template): Source {
  const data = sent.initialization?.configuration?.data;
  if (data !== undefined) {
    const { settings, nics } = readOvf(data);
    const cluster = findCluster(engine, sent.cluster);
    return { cluster, machine: { settings, nics: nicsFromOvf(engine, cluster.id, nics), attachments: [] } };
  }
  const key = sent.vm?.id ?? sent.vm?.name;
  if (key === undefined)
    throw inputInvalid("No matching signature found, make sure that mandatory attributes are provided.");
  if (sent.name === undefined) throw mandatory("template.name");
  const vm = vms(engine).get(key) ?? vms(engine).by("name", key)[0];
  if (!vm) throw entityNotFound(key);
  const cluster = sent.cluster ? findCluster(engine, sent.cluster) : clusters(engine).require(vm.clusterId);
  const snapshotId = sent.vm?.snapshots?.[0]?.id;
  return snapshotId
    ? { cluster, snapshotId, machine: findSnapshot(engine, snapshotId).saved }
    : { cluster, vm, machine: vm };
}

function baseOf(engine: Engine, sent: Template): TemplateRecord | undefined {
  const id = sent.version?.base_template?.id;
  if (id === undefined && sent.version) throw incomplete("TemplateVersion", "baseTemplate", "addFromVm");
  if (id === undefined) return undefined;
  const base = templates(engine).get(id);
  if (id === BLANK_TEMPLATE_ID) throw badRequest("Blank template can't have sub-templates.");
  if (!base) throw badRequest(`Cannot ${ACTION}. Base Template does not exist for this Template Version.`);
  if (base.baseTemplateId !== id) {
    throw badRequest(`Cannot ${ACTION}. Only the first template version can be selected as the base template.`);
  }
  return base;
}

/** The VM's description and password are not copied. A version takes its base's name, whatever was sent. */
function settingsFor(
  engine: Engine,
  { machine, cluster, vm }: Source,
  sent: Template,
  base?: TemplateRecord,
): Settings {
  const { initialization } = machine.settings;
  const inherited: Settings = {
    ...inCluster(engine, machine.settings, cluster),
    // Only an import finds a profile in the new cluster.
    ...(sent.vm && { cpuProfileId: machine.settings.cpuProfileId }),
    description: "",
    payloads: [],
    instanceTypeId: undefined,
    initialization: initialization && { ...initialization, root_password: undefined },
  };
  // Only a template of a snapshot gets the firmware that was sent.
  const bios = vm && sent.bios ? { ...sent.bios, type: undefined } : sent.bios;
  const body = withHostIds(engine, sent.initialization?.configuration ? { ...sent, initialization: undefined } : sent);
  return normalised(applySettings(inherited, { ...body, bios, name: base?.settings.name ?? sent.name }));
}

export function addTemplate(request: Request, sent: Template): TemplateRecord {
  const { engine } = request;
  const source = sourceOf(engine, sent);
  const { cluster, vm, machine } = source;
  const job = request.job(`Creation of Template ${sent.name} from VM ${machine.settings.name}`);
  const base = baseOf(engine, sent);
  const settings = settingsFor(engine, source, sent, base);
  assertTemplateTexts(ACTION, settings, sent.version?.version_name);
  if (base) engine.locks.assertFree(ACTION, base.id);
  else assertTemplateNameFree(engine, ACTION, settings.name, cluster.id);
  if (vm) assertStorageIdle(engine, ACTION, vm);
  if (vm && vm.status !== "down") {
    throw conflict(`Cannot ${ACTION}. VM is locked or still running, try again once VM is in the Down state.`);
  }
  if (request.flag("seal") && isWindows((vm?.settings ?? settings).osType)) {
    throw badRequest(`Cannot ${ACTION}. Sealing of Windows systems is currently not supported.`);
  }
  validateSettings(engine, ACTION, settings, cluster, { ...machine.settings, cpuProfileId: undefined });
  const overrides = { disk_attachments: sent.vm?.disk_attachments, storage_domain: sent.storage_domain };
  const plans = planCopies(engine, ACTION, machine, overrides, source.snapshotId);
  const id = newId();
  const template = templates(engine).put({
    id,
    clusterId: cluster.id,
    settings,
    status: "locked",
    creationTime: engine.clock.now(),
    baseTemplateId: base?.id ?? id,
    versionNumber: base ? (versionsOf(engine, base.id).at(-1)?.versionNumber ?? 0) + 1 : 1,
    versionName: sent.version?.version_name ?? (base ? "" : "base version"),
    nics: [],
    attachments: [],
  });
  job.hold();
  // The engine takes a client's id for the source VM's, finds nothing to copy, and never finishes.
  if (sent.id !== undefined && sent.id !== vm?.id) return template;
  template.nics = machine.nics.map((nic) => ({ ...nic, id: newId(), mac: undefined }));
  const copies = plans.map((plan) => {
    const disk = Object.assign(copyDisk(engine, plan), { templateId: id });
    const like = machine.attachments.filter(({ diskId }) => diskId === plan.source.id);
    template.attachments.push(...like.map((attachment) => ({ ...attachment, diskId: disk.id })));
    return disk;
  });
  // The engine leaves the placeholder unfilled.
  const releases = [engine.locks.hold(id, "Template ${TemplateName} is being created.")];
  if (vm) releases.push(engine.locks.hold(vm.id, "Template is being created from this VM."));
  if (vm) Object.assign(vm, { status: "image_locked", stopTime: engine.clock.now() });
  const fails = hostFails(engine, "createTemplate", settings.name, id);
  engine.clock.after(copies.length > 0 ? COPY : NO_DISKS, () => {
    const what = `Template ${settings.name} from VM ${machine.settings.name}`;
    const about = { template: { id, name: settings.name } };
    for (const release of releases) release();
    if (vm) Object.assign(vm, { status: "down", stopTime: engine.clock.now() });
    for (const disk of copies) (fails ? dropDisk : finishDisk)(engine, disk);
    if (fails) {
      templates(engine).delete(id);
      request.event({ ...about, ...AS_ERROR, code: 52, description: `Failed to complete creation of ${what}.` });
      return job.fail();
    }
    template.status = "ok";
    request.event({ ...about, code: 51, description: `Creation of ${what} has been completed.` });
    job.finish();
  });
  return template;
}
