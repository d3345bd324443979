import { XMLBuilder } from "fast-xml-parser";
import { ZERO_ID, type Engine } from "../../core";
import type { AttachmentRecord, DiskRecord, Layer } from "../../inventory/disks/records";
import { disks } from "../../inventory/disks/tables";
import { GIB } from "../../inventory/infrastructure/hardware";
import { clusters, networks, vnicProfiles } from "../../inventory/infrastructure/tables";
import type { Machine, NicRecord, Settings, VmRecord } from "../../inventory/vms/records";
import { templates } from "../../inventory/vms/tables";
import { cpuCount } from "../settings";
import { DISK_INTERFACES, FIELDS, NIC_INTERFACES, RESOURCE } from "./fields";

type Node = Record<string, unknown>;

interface Volume {
  disk: DiskRecord;
  layer: Layer;
  attachment: AttachmentRecord;
  path: string;
}

const CIM = "http://schemas.dmtf.org/wbem/wscim/1/cim-schema/2";
const FORMATS = {
  cow: "http://www.gnome.org/~markmc/qcow-image-format.html",
  raw: "http://www.vmware.com/specifications/vmdk.html#sparse",
};

const builder = new XMLBuilder({ ignoreAttributes: false, attributeNamePrefix: "@", suppressBooleanAttributes: false });

function prefixed(prefix: string, values: Node): Node {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [prefix + name, value]));
}

function item(resource: Node, device: Node = {}): Node {
  return { ...prefixed("rasd:", resource), ...device };
}

function ovfDate(date: Date): string {
  return date.toISOString().slice(0, 19).replaceAll("-", "/").replace("T", " ");
}

function diskElement({ disk, layer, attachment, path }: Volume, activeSnapshotId: string | undefined): Node {
  return prefixed("@ovf:", {
    diskId: layer.id,
    size: Math.ceil(layer.size / GIB),
    actual_size: Math.ceil(layer.actualSize / GIB),
    vm_snapshot_id: layer.snapshotId ?? activeSnapshotId,
    parentRef: layer.parentId ? `${disk.id}/${layer.parentId}` : "",
    fileRef: path,
    format: FORMATS[layer.format],
    "volume-format": layer.format.toUpperCase(),
    "volume-type": layer.sparse ? "Sparse" : "Preallocated",
    "disk-interface": DISK_INTERFACES[attachment.interface],
    "read-only": attachment.readOnly,
    shareable: disk.shareable,
    boot: attachment.bootable,
    "pass-discard": attachment.passDiscard,
    "incremental-backup": disk.backup === "incremental",
    "disk-alias": disk.alias,
    "disk-description": disk.description,
    "wipe-after-delete": disk.wipeAfterDelete,
  });
}

function diskItem({ disk, layer, attachment, path }: Volume): Node {
  return item(
    {
      Caption: disk.alias,
      InstanceId: layer.id,
      ResourceType: RESOURCE.disk,
      HostResource: path,
      Parent: layer.parentId ?? ZERO_ID,
      StorageId: disk.domainIds[0],
    },
    { Type: "disk", Device: "disk", IsPlugged: attachment.active, IsReadOnly: attachment.readOnly },
  );
}

function nicItem(engine: Engine, nic: NicRecord): Node {
  const profile = vnicProfiles(engine).get(nic.vnicProfileId);
  const network = networks(engine).get(profile?.networkId)?.name ?? "";
  return item(
    {
      Caption: `Ethernet adapter on ${network || "[No Network]"}`,
      InstanceId: nic.id,
      ResourceType: RESOURCE.nic,
      OtherResourceType: profile?.name ?? "",
      ResourceSubType: NIC_INTERFACES.indexOf(nic.interface),
      Connection: network,
      Linked: nic.linked,
      Name: nic.name,
      ElementName: nic.name,
      MACAddress: nic.mac ?? "",
    },
    { Type: "interface", Device: "bridge", IsPlugged: nic.plugged },
  );
}

function hardwareItems(settings: Settings): Node[] {
  const device = (Type: string, Device: string, more?: Node): Node =>
    item({ ResourceType: RESOURCE.other }, { Type, Device, ...more });
  return [
    item({
      ResourceType: RESOURCE.cpu,
      num_of_sockets: settings.sockets,
      cpu_per_socket: settings.cores,
      threads_per_cpu: settings.threads,
      VirtualQuantity: cpuCount(settings),
    }),
    item({ ResourceType: RESOURCE.memory, AllocationUnits: "MegaBytes", VirtualQuantity: settings.memoryMb }),
    item({ ResourceType: RESOURCE.usb, UsbPolicy: settings.usb ? "ENABLED_NATIVE" : "DISABLED" }),
    settings.videoType &&
      item(
        { ResourceType: RESOURCE.video, VirtualQuantity: settings.monitors },
        { Type: "video", Device: settings.videoType },
      ),
    ...settings.graphics.map((Device) => item({ ResourceType: RESOURCE.graphics }, { Type: "graphics", Device })),
    settings.serialConsole && device("console", "console"),
    settings.virtioScsi && device("controller", "virtio-scsi"),
    settings.soundcard && device("sound", "ich9"),
    settings.tpm && device("tpm", "tpm"),
    settings.rng && device("rng", "virtio", { SpecParams: { source: settings.rng.source } }),
  ].filter((node) => typeof node === "object");
}

/** The VM's OVF, or that of what one of its snapshots saved. It never holds the initialization. */
export function writeOvf(engine: Engine, vm: VmRecord, machine: Machine = vm): string {
  const { settings } = machine;
  const volumes = machine.attachments.flatMap((attachment) => {
    const disk = attachment.snapshotId ? undefined : disks(engine).get(attachment.diskId);
    return disk?.layers.map((layer) => ({ disk, layer, attachment, path: `${disk.id}/${layer.id}` })) ?? [];
  });
  const activeSnapshotId = vm.snapshots.find((snapshot) => snapshot.type === "active")?.id;
  const nicItems = machine.nics.map((nic) => nicItem(engine, nic));
  const networkNames = new Set(nicItems.map((nic) => nic["rasd:Connection"]).filter(Boolean));
  const content = {
    "@ovf:id": "out",
    "@xsi:type": "ovf:VirtualSystem_Type",
    ...Object.fromEntries(FIELDS.map((field) => [field.element, field.write(settings)])),
    CreationDate: ovfDate(vm.creationTime),
    ClusterName: clusters(engine).get(vm.clusterId)?.name,
    TemplateId: vm.templateId,
    TemplateName: templates(engine).get(vm.templateId)?.settings.name,
    Section: [
      {
        "@ovf:id": vm.id,
        "@ovf:required": false,
        "@xsi:type": "ovf:OperatingSystemSection_Type",
        Info: "Guest Operating System",
        Description: settings.osType,
      },
      {
        "@xsi:type": "ovf:VirtualHardwareSection_Type",
        Info: `${cpuCount(settings)} CPU, ${settings.memoryMb} Memory`,
        Item: [...hardwareItems(settings), ...volumes.map(diskItem), ...nicItems],
      },
      {
        "@xsi:type": "ovf:SnapshotsSection_Type",
        Snapshot: vm.snapshots.map(({ id, type, description, date }) => ({
          "@ovf:id": id,
          Type: type.toUpperCase(),
          Description: description,
          CreationDate: ovfDate(date),
        })),
      },
    ],
  };
  const envelope = {
    "@xmlns:ovf": "http://schemas.dmtf.org/ovf/envelope/1/",
    "@xmlns:rasd": `${CIM}/CIM_ResourceAllocationSettingData`,
    "@xmlns:vssd": `${CIM}/CIM_VirtualSystemSettingData`,
    "@xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "@ovf:version": "4.4.0.0",
    References: {
      File: volumes.map(({ layer, path }) => prefixed("@ovf:", { href: path, id: layer.id, size: layer.actualSize })),
    },
    NetworkSection: { Info: "List of networks", Network: [...networkNames].map((name) => ({ "@ovf:name": name })) },
    Section: {
      "@xsi:type": "ovf:DiskSection_Type",
      Info: "List of Virtual Disks",
      Disk: volumes.map((volume) => diskElement(volume, activeSnapshotId)),
    },
    Content: content,
  };
  return `<?xml version="1.0" encoding="UTF-8"?>${builder.build({ "ovf:Envelope": envelope })}`;
}
