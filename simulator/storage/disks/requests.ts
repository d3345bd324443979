import { missing, type Request } from "../../core";
import type { DiskRecord } from "../../inventory/disks/records";
import { disks } from "../../inventory/disks/tables";

export function diskOf(request: Request): DiskRecord {
  const disk = disks(request.engine).require(request.param("disk"));
  if (request.pattern.includes(":domain") && !disk.domainIds.includes(request.param("domain"))) throw missing();
  return disk;
}
