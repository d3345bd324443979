import { defineTable, type Engine } from "../../core";
import type { DiskRecord } from "../disks/records";
import type { InstanceTypeRecord, TemplateRecord, VmRecord } from "./records";

export const vms = defineTable<VmRecord, "name" | "template" | "host" | "pool">({
  name: (vm) => vm.settings.name,
  template: (vm) => vm.templateId,
  host: (vm) => vm.run?.hostId,
  pool: (vm) => vm.poolId,
});

export const templates = defineTable<TemplateRecord>();

export const instanceTypes = defineTable<InstanceTypeRecord>();

export function vmsOf(engine: Engine, disk: DiskRecord): VmRecord[] {
  return disk.vmIds.flatMap((id) => vms(engine).get(id) ?? []);
}

export function versionsOf(engine: Engine, baseTemplateId: string): TemplateRecord[] {
  return templates(engine)
    .filter((template) => template.baseTemplateId === baseTemplateId)
    .sort((a, b) => a.versionNumber - b.versionNumber);
}
