import type { Action, Disk, DiskSnapshot } from "../../../model";
import {
  created,
  done,
  list,
  ok,
  search,
  type Engine,
  type Part,
  type Request,
  type Router,
  type SearchFields,
} from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { disks, unregisteredDisks } from "../../inventory/disks/tables";
import { dataCenterIdOfDomain } from "../../inventory/infrastructure/queries";
import type { DomainRecord } from "../../inventory/infrastructure/records";
import { dataCenters, domains } from "../../inventory/infrastructure/tables";
import { vmsOf } from "../../inventory/vms/tables";
import { convertDisk, copyDiskTo, moveDisk, refreshLun, sparsifyDisk } from "./actions";
import { addDisk } from "./add";
import { sizeOf } from "./layers";
import { removeDisk } from "./remove";
import { renderDisk, renderDiskSnapshot, renderListedDisk } from "./render";
import { diskOf } from "./requests";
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

export const part: Part = {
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
  },
};
