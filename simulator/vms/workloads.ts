/** What the infrastructure is told of VMs, templates and disks, and what it may do to them. */
import type { Engine } from "../core";
import { sizeOf } from "../disks/layers";
import { dropDisk } from "../disks/remove";
import { disks, disksOf, unregisteredDisks } from "../disks/tables";
import type { Workloads } from "../infrastructure/workloads";
import { isPreviewing } from "./guards";
import { powerOff } from "./power/down";
import type { Machine } from "./records";
import { destroyVm } from "./remove";
import { templates, vms, vmsOf } from "./tables";

function uses(engine: Engine, machine: Machine): { name: string; vnicProfileIds: string[]; domainIds: string[] } {
  return {
    name: machine.settings.name,
    vnicProfileIds: machine.nics.flatMap((nic) => nic.vnicProfileId ?? []),
    domainIds: disksOf(engine, machine).flatMap((disk) => disk.domainIds),
  };
}

/** A VM or template goes with the first of its disks. Its disks on other domains stay behind. */
function dropDomain(engine: Engine, domainId: string): void {
  for (const disk of disks(engine).filter(({ domainIds }) => domainIds.includes(domainId))) {
    disk.domainIds = disk.domainIds.filter((id) => id !== domainId);
    if (disk.domainIds.length > 0) continue;
    if (!disk.shareable) for (const vm of vmsOf(engine, disk)) destroyVm(engine, vm, { keepDisks: true });
    unregisteredDisks(engine).put({ ...structuredClone(disk), domainIds: [domainId] });
    dropDisk(engine, disk);
    if (disk.templateId) templates(engine).delete(disk.templateId);
  }
}

export function workloadsOf(engine: Engine): Partial<Workloads> {
  return {
    vms: (hostId) =>
      (hostId === undefined ? vms(engine).all() : vms(engine).by("host", hostId)).map((vm) => ({
        ...uses(engine, vm),
        id: vm.id,
        clusterId: vm.clusterId,
        status: vm.status,
        hostId: vm.run?.hostId,
        pinnedHostIds: vm.settings.pinnedHostIds,
        migratable: vm.settings.affinity !== "pinned",
        leaseDomainId: vm.settings.leaseDomainId,
        isoFile: vm.run ? vm.run.isoFile : vm.settings.isoFile,
        deleteProtected: vm.settings.deleteProtected,
        pooled: vm.poolId !== undefined,
        previewing: isPreviewing(vm),
        quotaId: vm.settings.quotaId,
      })),
    templates: () =>
      templates(engine)
        .all()
        .map((template) => ({ ...uses(engine, template), id: template.id, clusterId: template.clusterId })),
    disks: () =>
      disks(engine)
        .all()
        .map((disk) => ({
          id: disk.id,
          name: disk.alias,
          domainIds: disk.domainIds,
          provisionedSize: sizeOf(disk),
          task: disk.task,
          transferring: disk.transferring,
          lunId: disk.lun?.unit.id,
          quotaId: disk.quotaId,
        })),
    dropDomain: (domainId) => dropDomain(engine, domainId),
    dropClusterVms(clusterId) {
      for (const vm of vms(engine).filter((candidate) => candidate.clusterId === clusterId)) destroyVm(engine, vm);
      for (const { id } of templates(engine).filter((template) => template.clusterId === clusterId))
        templates(engine).delete(id);
    },
    moveVm(vmId, hostId) {
      const vm = vms(engine).require(vmId);
      if (vm.run) vm.run.hostId = hostId;
      vms(engine).put(vm);
    },
    powerOff: (vmId) => powerOff(engine, vms(engine).require(vmId)),
  };
}
