/** Exported VMs, on an export domain or in an OVA file, and new VMs made from them. */
import { defineTable, newId, type Engine, type Operation, type Request } from "../core";
import type { AttachmentRecord, DiskRecord } from "../inventory/disks/records";
import { imagesOf } from "../inventory/disks/tables";
import type { ClusterRecord, DomainRecord } from "../inventory/infrastructure/records";
import { dataCenters } from "../inventory/infrastructure/tables";
import { AS_ERROR, vmEvent } from "../inventory/vms/events";
import type { VmRecord } from "../inventory/vms/records";
import { planCopy } from "../storage/disks/copy";
import { addLayer, finishDisk, keepChainOf, topLayer } from "../storage/disks/layers";
import { dropDisk } from "../storage/disks/remove";
import { assertInDataCenter } from "../storage/disks/rules";
import { nicsFromOvf } from "../vm/add/from-ovf";
import { attachCopies, inCluster, registerVm, validateNewVm } from "../vm/add/register";
import { freshNics } from "../vm/devices/macs";
import { readOvf } from "../vm/ovf/read";
import { writeOvf } from "../vm/ovf/write";
import { destroyVm } from "../vm/remove";
import { workFails } from "./records";

const IMPORT: Operation = { name: "importVm", seconds: 30 };

export interface Archive {
  /** `PLACE/VM-ID` on an export domain, `PLACE/PATH` for an OVA. */
  id: string;
  /** The domain's storage, or the host's machine. Both outlive the engine's records of them. */
  place: string;
  /** As it was when exported. */
  vm: VmRecord;
  ovf: string;
  /** Each has one collapsed layer, and is in no table of the engine. */
  disks: DiskRecord[];
  attachments: AttachmentRecord[];
}

export const archives = defineTable<Archive, "place">({ place: ({ place }) => place });

archives.deleted.on((engine, archive) => discard(engine, archive));

export function discard(engine: Engine, { disks }: Archive): void {
  for (const disk of disks) keepChainOf(engine, disk, undefined);
}

/** Copies the VM as it is now. The copy is nowhere until it is stored. */
export function pack(engine: Engine, vm: VmRecord, place: string, name: string): Archive {
  const disks = imagesOf(engine, vm).map((disk) => {
    const top = topLayer(disk);
    const { format, sparse } = disk.layers[0] ?? top;
    const copy: DiskRecord = { ...disk, layers: [], vmIds: [], baseDiskId: undefined, status: "ok" };
    addLayer(engine, copy, { id: newId(), format, sparse, size: top.size, actualSize: top.actualSize }, top);
    return copy;
  });
  const attachments = vm.attachments.map((attachment) => ({ ...attachment }));
  return {
    id: `${place}/${name}`,
    place,
    vm: { ...vm, status: "down", run: undefined },
    ovf: writeOvf(engine, vm),
    disks,
    attachments,
  };
}

export function store(engine: Engine, archive: Archive): void {
  archives(engine).delete(archive.id);
  archives(engine).put(archive);
}

export interface Destination {
  cluster: ClusterRecord;
  domain: DomainRecord;
  name: string;
  /** Without it the VM is a clone, with new ids and MAC addresses. */
  id?: string;
  /** That of the events, where it is not the request's. */
  correlationId?: string;
}

/** The VM is `image_locked` until its disks are there. If that fails, it vanishes. */
export function unpack(request: Request, archive: Archive, destination: Destination): VmRecord {
  const { engine } = request;
  const { cluster, domain, name, id, correlationId: correlation_id = request.correlationId } = destination;
  const job = request.job(`Importing VM ${name} to Cluster ${cluster.name}`);
  const ovf = readOvf(archive.ovf);
  const settings = inCluster(engine, { ...ovf.settings, name }, cluster);
  validateNewVm(engine, settings, cluster);
  assertInDataCenter("import VM", domain, cluster.dataCenterId);
  const plans = archive.disks.map((disk) =>
    planCopy(engine, "import VM", disk, { storage_domains: [{ id: domain.id }] }),
  );
  const nics = nicsFromOvf(engine, cluster.id, ovf.nics);
  const given = { id, clusterId: cluster.id, settings, nics: id ? nics : freshNics(engine, cluster.id, nics) };
  const vm = registerVm(engine, { ...given, status: "image_locked" });
  const copies = attachCopies(engine, vm, plans, archive.attachments);
  const release = engine.locks.hold(vm.id, `VM ${name} is being imported.`);
  const where = `to Data Center ${dataCenters(engine).get(cluster.dataCenterId)?.name}, Cluster ${cluster.name}`;
  job.hold();
  engine.clock.after(IMPORT, () => {
    release();
    if (workFails(request, "importVm", name)) {
      vmEvent(request, vm, 1153, `Failed to import Vm ${name} ${where}`, { ...AS_ERROR, correlation_id });
      for (const disk of copies) dropDisk(engine, disk);
      destroyVm(engine, vm);
      return job.fail();
    }
    for (const disk of copies) finishDisk(engine, disk);
    vm.status = "down";
    vmEvent(request, vm, 1152, `Vm ${name} was imported successfully ${where}`, { correlation_id });
    job.finish();
  });
  return vm;
}
