import type { Engine } from "../core";
import { disks } from "../inventory/disks/tables";
import { GIB } from "../inventory/infrastructure/hardware";
import { defaultDiskProfile, managementNetworkOf, masterOf } from "../inventory/infrastructure/queries";
import { vnicProfiles } from "../inventory/infrastructure/tables";
import { newDisk } from "../storage/disks/add";
import { addLayer, finishDisk, newLayer } from "../storage/disks/layers";
import { findCluster, inCluster, registerVm } from "./add/register";
import { attach } from "./devices/disk-attachments";
import { freshNics } from "./devices/macs";
import { overlayNic } from "./devices/nics";
import { BLANK_SETTINGS, normalised } from "./settings";

export interface Fleet {
  count: number;
  /** A cluster's name; `Default` if absent. */
  cluster?: string;
  /** The name of each VM, counted from 0; `vm-00000` and so on if absent. */
  name?: (index: number) => string;
}

/**
 * Adds stopped VMs at once, with no jobs or events, and returns their ids. Each has a bootable 10 GiB disk `root` on
 * the master domain and a NIC `nic1` on the management network.
 */
export function seedVms(engine: Engine, { count, cluster: clusterName = "Default", name }: Fleet): string[] {
  const cluster = findCluster(engine, { name: clusterName });
  const domain = masterOf(engine, cluster.dataCenterId ?? "");
  if (!domain) throw new Error(`The data center of the cluster ${clusterName} has no storage.`);
  const [profile] = vnicProfiles(engine).by("network", managementNetworkOf(engine, cluster.id)?.id);
  const nic = overlayNic(undefined, { name: "nic1", vnic_profile: { id: profile?.id } });
  const common = normalised({ ...inCluster(engine, BLANK_SETTINGS, cluster), description: "" });
  const placement = { diskProfileId: defaultDiskProfile(engine, domain.id)?.id, quotaId: common.quotaId };
  const flags = { active: true, bootable: true, readOnly: false, passDiscard: false, usesScsiReservation: false };
  return Array.from({ length: count }, (_, index) => {
    const settings = { ...common, name: name?.(index) ?? `vm-${String(index).padStart(5, "0")}` };
    const vm = registerVm(engine, { clusterId: cluster.id, settings, nics: freshNics(engine, cluster.id, [nic]) });
    const disk = disks(engine).put({ ...newDisk({}, "root"), ...placement, domainIds: [domain.id] });
    addLayer(engine, disk, newLayer("cow", true, 10 * GIB));
    finishDisk(engine, disk);
    attach(vm, disk, { ...flags, diskId: disk.id, interface: "virtio_scsi" });
    return vm.id;
  });
}
