import type { Template, VmBase } from "../../../../model";
import { BLANK_TEMPLATE } from "../../../api";
import { inputName, kinds, listed, pathOf, PropertyError, type PlanStep } from "../../../lifecycle";
import { vmsHolding } from "../../storage/disk/holders";
import { layoutFor } from "../../storage/disk/layout";
import { planSpace } from "../../storage/disk/space";
import { planSameDataCenter, type Placed } from "../../storage/same-data-center";
import { refuseOtherDataCenter } from "../../vm/cluster-move";
import { isWindows, knownOsType } from "../../vm/inputs/system";
import { isRunning, plannedStops } from "../../vm/neighbours";
import { planDescription } from "../description";
import { planMemory } from "../hardware";
import { carrierName } from "./carrier";
import { settingsAt } from "./create";
import { planMachine } from "./machine";
import type { TemplateValues } from "./properties";

type Step = PlanStep<Template, TemplateValues>;

/** Such a template starts from the Blank one's settings. */
async function planFromDisk(step: Step, diskId: string): Promise<VmBase | undefined> {
  const { engine, directory, known, preview, warn } = step;
  const disk = await engine.get("Disk", pathOf(kinds.disk, diskId));
  if (disk.shareable || disk.lun_storage || disk.content_type === "iso")
    throw new PropertyError("disk", `${disk.alias} is shareable, a direct LUN or an ISO, and no template can hold it.`);
  if (preview) {
    const domainId = known.storageDomain ?? disk.storage_domains?.[0]?.id;
    await planSpace(step, domainId, `template of ${disk.id}`, disk.actual_size);
    const holders = (await vmsHolding(engine, diskId)).map(({ name }) => `${name}`);
    if (holders.some((name) => name !== carrierName(diskId)))
      warn(`disk: VM ${listed(holders)} has it, and a template needs a disk that no VM has. Detach it, or give vm.`);
  }
  const blank = await directory.known(kinds.template, BLANK_TEMPLATE);
  return blank && { ...blank, bios: undefined };
}

async function planFromVm(step: Step, vmId: string): Promise<VmBase | undefined> {
  const { engine, known, preview } = step;
  if (step.isUnknown("snapshot")) return undefined;
  const vm = await engine.get("Vm", pathOf(kinds.vm, vmId));
  const stops = async (): Promise<boolean> =>
    vm.status === "powering_down" || (preview && (await plannedStops(step)).has(vmId));
  if (!step.declares("snapshot") && isRunning(vm) && !(await stops())) {
    throw new PropertyError(
      "vm",
      `VM ${vm.name} is running, and a template needs it stopped. Stop it, or give a snapshot of it.`,
    );
  }
  return settingsAt(engine, vm, known.snapshot);
}

function planSeal({ known, isUnknown }: Step, source: VmBase | undefined): void {
  // The engine judges a stopped VM by its own system, and a snapshot or a disk by the template's.
  const isOwn = known.vm !== undefined && known.snapshot === undefined;
  const type = isOwn || !isUnknown("os.type") ? ((isOwn ? undefined : known.os?.type) ?? source?.os?.type) : undefined;
  if (known.seal && isWindows(type))
    throw new PropertyError("seal", "The engine seals only Linux. Run sysprep in a Windows guest instead.");
}

async function planNew(step: Step): Promise<void> {
  const { known, declares, preview, warn } = step;
  // Not a rule of `validate`, because an imported template has no source.
  if (!declares("vm") && !declares("disk"))
    throw new PropertyError("vm", "A new template needs a vm or a disk to be made from.");
  if (known.baseTemplate === BLANK_TEMPLATE)
    throw new PropertyError("baseTemplate", "The Blank template cannot have versions.");
  const origin: Placed = declares("disk") ? [kinds.disk, known.disk] : [kinds.vm, known.vm];
  await planSameDataCenter(step, "cluster", [kinds.cluster, known.cluster], origin);
  await planSameDataCenter(step, "storageDomain", [kinds.storageDomain, known.storageDomain], origin);
  await layoutFor(step, known.storageDomain, { format: known.format });

  const source = known.disk
    ? await planFromDisk(step, known.disk)
    : known.vm
      ? await planFromVm(step, known.vm)
      : undefined;
  // An earlier step of this preview changes the VM.
  if (preview && known.vm && step.planned.updates.has(known.vm) && !declares("snapshot")) return;
  planSeal(step, source);
  // These two are set by an edit, which the engine checks more strictly than the creation.
  const isEdited =
    (declares("versionName") && !declares("baseTemplate")) ||
    (known.firmware !== undefined && declares("vm") && !declares("snapshot") && known.firmware !== source?.bios?.type);
  planMemory(step, source?.memory, isEdited ? undefined : "The engine will refuse to edit such a template.");
  if (source) await planMachine(step, source, isEdited || declares("disk"));
  if (preview && source?.delete_protected && !declares("deleteProtected")) {
    warn(
      `The template inherits the delete protection of ${source.name}, and passes it on to its VMs. ` +
        `Set ${inputName("deleteProtected")} to choose.`,
    );
  }
}

export async function planTemplate(step: Step): Promise<void> {
  const { known, current, changes } = step;
  if (known.os?.type && changes.has("os.type")) await knownOsType(step, known.os.type);
  planDescription(step);
  if (!current) return planNew(step);
  await refuseOtherDataCenter(step, "template", "Declare another template there.");
  planMemory(step, current.actual.memory);
  await planMachine(step, current.entity, true);
  const { memory = Infinity, guaranteedMemory = 0 } = current.actual;
  if (changes.has() && guaranteedMemory > memory && !changes.has("memory", "guaranteedMemory"))
    throw new PropertyError("guaranteedMemory", "It is more than the memory, and the engine edits no such template.");
}
