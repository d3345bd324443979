import type { Vm } from "../../../model";
import { incomplete, type Request } from "../../core";
import { withHostIds } from "../validation";
import { addFromOvf } from "./from-ovf";
import { addFromTemplate, type TemplateOptions } from "./from-template";
import { addFromSnapshot } from "./from-vm";
import { findCluster, type AddedVm } from "./register";

/** `POST /vms`. An OVF in the body wins over a snapshot, and a snapshot over a template. */
export function addVm(request: Request, body: Vm, options: TemplateOptions = {}): AddedVm {
  const cluster = findCluster(request.engine, body.cluster);
  const sent = withHostIds(request.engine, request.filtered ? { ...body, placement_policy: undefined } : body);
  if (sent.initialization?.configuration) return { vm: addFromOvf(request, sent, cluster) };
  if (sent.name === undefined) throw incomplete("Vm", "name", "add");
  const snapshotId = sent.snapshots?.[0]?.id;
  return snapshotId
    ? addFromSnapshot(request, sent, cluster, snapshotId)
    : addFromTemplate(request, sent, cluster, options);
}
