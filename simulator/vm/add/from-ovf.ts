import type { Vm } from "../../../model";
import { conflict, type Engine, type Request } from "../../core";
import { disks } from "../../inventory/disks/tables";
import { networksOfCluster } from "../../inventory/infrastructure/queries";
import type { ClusterRecord } from "../../inventory/infrastructure/records";
import { vnicProfiles } from "../../inventory/infrastructure/tables";
import { vmEvent } from "../../inventory/vms/events";
import type { NicRecord, VmRecord } from "../../inventory/vms/records";
import { vms } from "../../inventory/vms/tables";
import { attach } from "../devices/disk-attachments";
import { freshNics, rivalFor } from "../devices/macs";
import { readOvf, type OvfNic } from "../ovf/read";
import { applySettings, normalised } from "../settings";
import { inCluster, registerVm, validateNewVm } from "./register";

/** Profiles are found again by their own and their network's names. One that is missing is silently dropped. */
export function nicsFromOvf(engine: Engine, clusterId: string, nics: OvfNic[]): NicRecord[] {
  return nics.map(({ networkName, profileName, ...nic }) => {
    const network = networksOfCluster(engine, clusterId).find(({ name }) => name === networkName);
    const profiles = vnicProfiles(engine).by("network", network?.id);
    return { ...nic, vnicProfileId: profiles.find(({ name }) => name === profileName)?.id };
  });
}

/** Existing disks that the OVF names are attached to the VM that it names: with regenerated ids, to the original. */
export function addFromOvf(request: Request, sent: Vm, cluster: ClusterRecord): VmRecord {
  const { engine } = request;
  const { configuration, regenerate_ids: regenerate } = sent.initialization ?? {};
  const ovf = readOvf(configuration?.data ?? "");
  const placed = { ...inCluster(engine, ovf.settings, cluster), quotaId: undefined };
  const settings = normalised(applySettings(placed, { ...sent, initialization: undefined }));
  const id = regenerate ? undefined : (sent.id ?? ovf.id);
  request.job(`Importing VM ${settings.name} from configuration to Cluster ${cluster.name}`);
  const nics = nicsFromOvf(engine, cluster.id, ovf.nics);
  const clashing = regenerate ? [] : nics.filter(({ mac }) => mac && rivalFor(engine, cluster.id, mac));
  if (clashing.length > 0) {
    throw conflict(
      "Cannot import Virtual Machine, because that action would create duplicates in target MAC pool, which are not allowed. " +
        "Either allow duplicate MACs in MAC Pool, or allow reassignment of bad MACs during import. " +
        `Problematic NICs are ${clashing.map(({ name }) => `\t${name}`).join(",\n")}`,
    );
  }
  const twin = vms(engine).get(id);
  if (twin)
    throw conflict(
      `Import VM failed - VM ID already exists in the system. Please remove the VM (${twin.settings.name}) from the system first`,
    );
  validateNewVm(engine, settings, cluster);
  const vm = registerVm(engine, {
    id,
    clusterId: cluster.id,
    settings,
    nics: regenerate ? freshNics(engine, cluster.id, nics) : nics,
  });
  const named = regenerate ? vms(engine).get(ovf.id) : vm;
  for (const attachment of ovf.attachments) {
    const disk = disks(engine).get(attachment.diskId);
    if (!named || disk?.status !== "ok" || disk.vmIds.includes(named.id)) continue;
    if (disk.shareable || disk.vmIds.length === 0) attach(named, disk, attachment);
  }
  vmEvent(request, vm, 174, `VM ${settings.name} has been successfully imported from the given configuration.`);
  return vm;
}
