import { bare, forbidden, type Engine, type Request } from "../core";
import { disks } from "../inventory/disks/tables";
import { clusters, domains } from "../inventory/infrastructure/tables";
import { templates } from "../inventory/vms/tables";
import { isPermitted, isSuperUser } from "./grants";
import { kindOf } from "./objects";
import { permissions, SYSTEM_ID } from "./records";

type Need = [permit: string, objectId: string | undefined];
type Reference = { id?: string; name?: string } | undefined;

/** By a path's last collection: the permits to add to it, to edit a member and to remove one. */
const BY_COLLECTION: Record<string, [add: string, edit: string, remove: string]> = {
  vms: ["create_vm", "edit_vm_properties", "delete_vm"],
  templates: ["create_template", "edit_template_properties", "delete_template"],
  instancetypes: ["create_template", "edit_template_properties", "delete_template"],
  vmpools: ["create_vm_pool", "edit_vm_pool_configuration", "delete_vm_pool"],
  disks: ["create_disk", "edit_disk_properties", "delete_disk"],
  datacenters: ["create_storage_pool", "edit_storage_pool_configuration", "delete_storage_pool"],
  clusters: ["create_cluster", "edit_cluster_configuration", "delete_cluster"],
  hosts: ["create_host", "edit_host_configuration", "delete_host"],
  storagedomains: ["create_storage_domain", "edit_storage_domain_configuration", "delete_storage_domain"],
  networks: ["create_storage_pool_network", "configure_storage_pool_network", "delete_storage_pool_network"],
  vnicprofiles: ["create_network_vnic_profile", "configure_network_vnic_profile", "delete_network_vnic_profile"],
  cpuprofiles: ["create_cpu_profile", "update_cpu_profile", "delete_cpu_profile"],
  diskprofiles: ["create_storage_disk_profile", "configure_storage_disk_profile", "delete_storage_disk_profile"],
  macpools: ["create_mac_pool", "edit_mac_pool", "delete_mac_pool"],
};

/** The first that matches the path decides. */
const BY_PATH: [RegExp, string][] = [
  [/\bpermissions\b/, "manipulate_permissions"],
  [/\btags\b|\baffinitylabels\b/, "tag_management"],
  [/\baffinitygroups\b/, "manipulate_affinity_groups"],
  [/^roles\b/, "manipulate_roles"],
  [/^(users|groups)\b/, "manipulate_users"],
  [/\bquotas\b/, "configure_quota"],
  [/\bglustervolumes\b/, "manipulate_gluster_volume"],
  [/^vms\/.*\/nics\b/, "configure_vm_network"],
  [/^vms\/.*\/diskattachments\b/, "configure_vm_storage"],
  [/^vms\/.*snapshot/, "manipulate_vm_snapshots"],
  [/^vms\/.*\/cdroms\b/, "change_vm_cd"],
  [/^vms\/.*\/backups\b/, "backup_disk"],
  [/^vms\/.*\/start$/, "run_vm"],
  [/^vms\/.*\/stop$/, "stop_vm"],
  [/^vms\/.*\/shutdown$/, "shut_down_vm"],
  [/^vms\/.*\/reboot$/, "reboot_vm"],
  [/^vms\/.*\/reset$/, "reset_vm"],
  [/^vms\/.*\/suspend$/, "hibernate_vm"],
  [/^vms\/.*migrat/, "migrate_vm"],
  [/\/(export|import)$/, "import_export_vm"],
  [/^disks\/.*\/(move|copy)$/, "configure_disk_storage"],
  [/^clusters\/.*\/networks\b/, "assign_cluster_network"],
  [/^hosts\/.*\/(setupnetworks|commitnetconfig|networkattachments|nics)\b/, "configure_host_network"],
  [/^hosts\/.*\/(activate|deactivate|fence)$/, "manipulate_host"],
  [/^datacenters\/.*\/storagedomains\b/, "manipulate_storage_domain"],
];

/** Throws the 403 unless the user holds every permit that the write needs. */
export function authorize(request: Request): void {
  const { engine, user } = request;
  if (isSuperUser(engine, user.id)) return;
  for (const [permit, objectId] of needsOf(request)) {
    // A reference that leads nowhere is for the command to refuse.
    if (objectId !== undefined && !isPermitted(engine, user.id, permit, objectId))
      throw request.call.segments[0] === "imagetransfers" ? bare(forbidden()) : forbidden();
  }
}

function needsOf(request: Request): Need[] {
  const { engine } = request;
  const { method, segments } = request.call;
  const path = segments.join("/");
  if (segments[0] === "imagetransfers" && segments.length > 1) return [["edit_disk_properties", SYSTEM_ID]];
  const revoked = method === "DELETE" ? permissions(engine).get(segments.at(-1))?.objectId : undefined;
  const subject = revoked ?? segments.findLast((segment) => kindOf(engine, segment)) ?? SYSTEM_ID;
  const referenced = method === "DELETE" ? undefined : needsOfBody(request);
  if (referenced && segments.length === 1) return referenced;
  return [
    [BY_PATH.find(([pattern]) => pattern.test(path))?.[1] ?? permitFor(method, segments), subject],
    ...(referenced ?? []),
  ];
}

function permitFor(method: string, segments: string[]): string {
  const index = segments.findLastIndex((segment) => Object.hasOwn(BY_COLLECTION, segment));
  const [add, edit, remove] = BY_COLLECTION[segments[index] ?? ""] ?? [];
  const depth = segments.length - index;
  return (depth === 1 ? add : depth === 2 && method === "DELETE" ? remove : edit) ?? "configure_engine";
}

function needsOfBody(request: Request): Need[] | undefined {
  const { engine } = request;
  const { method, segments } = request.call;
  const collection = segments.filter((_, index) => index % 2 === 0).join("/");
  if (collection === "vms/nics" && segments.length < 5)
    return [["configure_vm_network", request.body("Nic").vnic_profile?.id]];
  if (method !== "POST" || segments.length % 2 === 0) return undefined;
  switch (collection) {
    case "vms": {
      const { cluster, template, initialization } = request.body("Vm");
      if (initialization?.configuration) return [["import_export_vm", clusterIdOf(engine, cluster)]];
      return [
        ["create_vm", clusterIdOf(engine, cluster)],
        ["create_vm", templateIdOf(engine, template)],
      ];
    }
    case "vms/diskattachments": {
      const { disk } = request.body("DiskAttachment");
      return [
        disk?.id && kindOf(engine, disk.id)
          ? ["attach_disk", disk.id]
          : ["create_disk", domainIdOf(engine, disk?.storage_domains?.[0])],
      ];
    }
    case "disks":
      return [["create_disk", domainIdOf(engine, request.body("Disk").storage_domains?.[0]) ?? SYSTEM_ID]];
    case "imagetransfers": {
      const { disk, image, snapshot } = request.body("ImageTransfer");
      const owner = snapshot && disks(engine).find(({ layers }) => layers.some(({ id }) => id === snapshot.id));
      return [["edit_disk_properties", (disk ?? image ?? owner)?.id]];
    }
    case "templates":
      return [["create_template", request.body("Template").vm?.id ?? SYSTEM_ID]];
    case "vmpools":
      return [["create_vm_pool", clusterIdOf(engine, request.body("VmPool").cluster)]];
    case "hosts":
      return [["create_host", clusterIdOf(engine, request.body("Host").cluster) ?? SYSTEM_ID]];
    case "clusters":
      return [["create_cluster", request.body("Cluster").data_center?.id ?? SYSTEM_ID]];
    case "networks":
      return [["create_storage_pool_network", request.body("Network").data_center?.id ?? SYSTEM_ID]];
    case "vnicprofiles":
      return [["create_network_vnic_profile", request.body("VnicProfile").network?.id]];
    default:
      return undefined;
  }
}

function clusterIdOf(engine: Engine, cluster: Reference): string | undefined {
  return cluster?.id ?? clusters(engine).find(({ name }) => name === cluster?.name)?.id;
}

function domainIdOf(engine: Engine, domain: Reference): string | undefined {
  return domain?.id ?? domains(engine).find(({ name }) => name === domain?.name)?.id;
}

function templateIdOf(engine: Engine, template: Reference): string | undefined {
  return template?.id ?? templates(engine).find(({ settings }) => settings.name === template?.name)?.id;
}
