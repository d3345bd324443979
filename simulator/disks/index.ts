import type { Action, Disk, DiskSnapshot } from "../../model";
import {
  type Area,
  created,
  done,
  type Engine,
  list,
  missing,
  ok,
  type Reply,
  type Request,
  type Router,
  search,
  type SearchFields,
} from "../core";
import { dataCenterIdOfDomain } from "../infrastructure/queries";
import type { DomainRecord } from "../infrastructure/records";
import { dataCenters, domains } from "../infrastructure/tables";
import { vmOf } from "../vms/requests";
import { vms, vmsOf } from "../vms/tables";
import { convertDisk, copyDiskTo, moveDisk, refreshLun, sparsifyDisk } from "./actions";
import { addDisk } from "./add";
import { addAttachment, removeAttachment, updateAttachment } from "./attachments";
import { sizeOf } from "./layers";
import type { AttachmentRecord, DiskRecord } from "./records";
import { removeDisk } from "./remove";
import { renderAttachment, renderDisk, renderDiskSnapshot, renderListedDisk } from "./render";
import { disks, unregisteredDisks } from "./tables";
import { updateDisk } from "./update";

function searchFields(engine: Engine): SearchFields<DiskRecord> {
  const holders = (disk: DiskRecord): DomainRecord[] => disk.domainIds.flatMap((id) => domains(engine).get(id) ?? []);
  const domainNames = (disk: DiskRecord): string[] => holders(disk).map((domain) => domain.name);
  return {
    id: { uuid: (disk) => disk.id },
    name: (disk) => disk.alias,
    alias: (disk) => disk.alias,
    description: (disk) => disk.description,
    status: { enum: "DiskStatus", of: (disk) => (disk.lun ? undefined : disk.status) },
    format: { enum: "DiskFormat", of: (disk) => disk.layers.at(-1)?.format },
    disk_type: { enum: "DiskStorageType", of: (disk) => (disk.lun ? "lun" : "image") },
    disk_content_type: { enum: "DiskContentType", of: (disk) => disk.contentType },
    shareable: (disk) => String(disk.shareable),
    provisioned_size: { number: sizeOf },
    number_of_vms: { number: (disk) => disk.vmIds.length },
    vm_names: (disk) =>
      vmsOf(engine, disk)
        .map((vm) => vm.settings.name)
        .join(","),
    storage: domainNames,
    "storage.name": domainNames,
    "datacenter.name": (disk) =>
      holders(disk).map((domain) => dataCenters(engine).get(dataCenterIdOfDomain(domain))?.name),
  };
}

function diskOf(request: Request): DiskRecord {
  const disk = disks(request.engine).require(request.param("disk"));
  if (request.pattern.includes(":domain") && !disk.domainIds.includes(request.param("domain"))) throw missing();
  return disk;
}

function disksOnDomain(request: Request): DiskRecord[] {
  const domainId = request.param("domain");
  const table = request.flag("unregistered") ? unregisteredDisks : disks;
  return table(request.engine).filter((disk) => disk.domainIds.includes(domainId));
}

function diskSnapshots(request: Request, of: DiskRecord[]): DiskSnapshot[] {
  const withActive = request.flag("include_active");
  return of.flatMap((disk) =>
    disk.layers.filter((layer) => withActive || layer.snapshotId).map((layer) => renderDiskSnapshot(disk, layer)),
  );
}

function diskRoutes(router: Router, path: string): void {
  router.put(path, (request) => {
    const disk = diskOf(request);
    updateDisk(request, disk, request.body("Disk"));
    const attachedTo = disk.vmIds.length > 0 ? disk.vmIds.map((id) => ({ id })) : undefined;
    return ok("Disk", { ...renderListedDisk(disk), vms: attachedTo });
  });
  router.delete(path, (request) => {
    removeDisk(request, diskOf(request));
    return done();
  });
  const action = (name: string, run: (request: Request, disk: DiskRecord, sent: Action) => void, more?: Action): void =>
    router.action(`${path}/${name}`, (request) => {
      const [disk, sent] = [diskOf(request), request.body("Action")];
      run(request, disk, sent);
      return done({ ...sent, disk: { id: disk.id }, ...more });
    });
  action("move", moveDisk, { job: undefined });
  action("copy", copyDiskTo);
  action("convert", convertDisk);
  action("sparsify", sparsifyDisk);
  action("refreshlun", refreshLun);
}

function domainRoutes(router: Router, path: string): void {
  const onDomain = (request: Request, disk: DiskRecord): Disk => ({
    ...renderDisk(disk),
    storage_domain: { id: request.param("domain") },
  });
  router.get(`${path}/disks`, (request) => {
    return list(
      "Disk",
      disksOnDomain(request).map((disk) => onDomain(request, disk)),
    );
  });
  router.post(`${path}/disks`, (request) => {
    const disk = addDisk(request, { ...request.body("Disk"), storage_domains: [{ id: request.param("domain") }] });
    return created("Disk", onDomain(request, disk));
  });
  router.get(`${path}/disks/:disk`, (request) => ok("Disk", onDomain(request, diskOf(request))));
  diskRoutes(router, `${path}/disks/:disk`);
}

function attachmentRoutes(router: Router): void {
  const attachmentOf = (request: Request): AttachmentRecord => {
    const attachment = vmOf(request).attachments.find(({ diskId }) => diskId === request.param("disk"));
    if (!attachment) throw missing();
    return attachment;
  };
  const read = (request: Request): Reply =>
    ok("DiskAttachment", renderAttachment(attachmentOf(request), request.param("vm")));
  router.get("vms/:vm/diskattachments", (request) => {
    const vm = vms(request.engine).get(request.param("vm"));
    return list("DiskAttachment", vm?.attachments.map((attachment) => renderAttachment(attachment, vm.id)) ?? []);
  });
  router.post("vms/:vm/diskattachments", (request) => {
    const vm = vmOf(request);
    return created(
      "DiskAttachment",
      renderAttachment(addAttachment(request, vm, request.body("DiskAttachment")), vm.id),
    );
  });
  router.get("vms/:vm/diskattachments/:disk", read);
  router.put("vms/:vm/diskattachments/:disk", (request) => {
    updateAttachment(request, vmOf(request), attachmentOf(request), request.body("DiskAttachment"));
    return read(request);
  });
  router.delete("vms/:vm/diskattachments/:disk", (request) => {
    if (request.flag("detach_only", true)) removeAttachment(request, vmOf(request), request.param("disk"));
    else removeDisk(request, diskOf(request));
    return done();
  });
}

export const disksArea: Area = {
  routes(router) {
    router.get("disks", (request) =>
      list("Disk", search(request, disks(request.engine), searchFields(request.engine)).map(renderListedDisk)),
    );
    router.post("disks", (request) => created("Disk", renderListedDisk(addDisk(request, request.body("Disk")))));
    router.get("disks/:disk", (request) => ok("Disk", renderDisk(diskOf(request))));
    diskRoutes(router, "disks/:disk");
    router.get("disks/:disk/disksnapshots", (request) =>
      list("DiskSnapshot", diskSnapshots(request, [diskOf(request)])),
    );
    domainRoutes(router, "storagedomains/:domain");
    domainRoutes(router, "datacenters/:dataCenter/storagedomains/:domain");
    router.get("storagedomains/:domain/disksnapshots", (request) =>
      list("DiskSnapshot", diskSnapshots(request, disksOnDomain(request))),
    );
    attachmentRoutes(router);
  },
};
