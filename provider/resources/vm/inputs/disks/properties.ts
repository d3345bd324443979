import { z } from "zod";
import { ENUMS } from "../../../../../model";
import { choice, flag, kinds, objectName, propertiesOf, reference, size, text, type Some } from "../../../../lifecycle";
import { sameSize } from "../../../storage/disk/layout";

const { optional, output } = propertiesOf("DiskAttachment");

const fixed = { change: "refuse", because: "Add a new disk, and copy the data to it." } as const;

export const inlineDisk = z.object({
  size: optional(size({ min: 1 }), {
    description: "The size, which a new disk needs. The VM may be running when it grows.",
    changeLimit: "grow",
    path: "disk.provisioned_size",
    same: sameSize,
    keepWhenRemoved: true,
  }),
  storageDomain: optional(reference(kinds.storageDomain), {
    description: "The data domain. Changing it moves the disk, live if the VM runs.",
    read: ({ disk }) => disk?.storage_domains?.[0]?.id,
    keepWhenRemoved: true,
  }),
  name: optional(objectName("any", 255), {
    description:
      "The disk's name on the engine, of letters, digits and `-_.`. An inherited disk of this name, or else of the key's, is the one that the entry means.",
    defaultText: "the key",
    path: "disk.alias",
    keepWhenRemoved: true,
  }),
  description: optional(text(), {
    description: "What the disk holds, in letters and ASCII characters.",
    path: "disk.description",
  }),
  format: optional(choice(ENUMS.DiskFormat), {
    description: "The format. A template's disk is raw only in a clone.",
    defaultText: '`"cow"`; `"raw"` if not `sparse`',
    path: "disk.format",
    ...fixed,
  }),
  sparse: optional(flag(), {
    description: "False preallocates the disk.",
    defaultText: "`true`, except raw on block storage",
    path: "disk.sparse",
    ...fixed,
  }),
  incrementalBackup: optional(flag(), {
    description: "Tracks changed blocks for incremental backups. It needs the format `cow`.",
    read: ({ disk }) => disk?.backup === "incremental",
    write: (on) => ({ disk: { backup: on ? "incremental" : "none" } }),
    engineDefault: false,
  }),
  wipeAfterDelete: optional(flag(), {
    description: "Overwrites the disk when it is removed.",
    defaultText: "the domain's",
    path: "disk.wipe_after_delete",
    engineDefault: false,
  }),
  diskProfile: optional(reference(kinds.diskProfile), {
    description: "The disk profile, which can cap its throughput.",
    defaultText: "the domain's",
    path: "disk.disk_profile",
    keepWhenRemoved: true,
    changesWith: ["disks"],
  }),
  interface: optional(choice(ENUMS.DiskInterface), {
    description: "The bus that the guest sees.",
    changeLimit: "unplug",
    defaultText: '`"virtio"` for a new disk',
    path: "interface",
    keepWhenRemoved: true,
    change: "reboot",
  }),
  bootable: optional(flag(), {
    description: "Whether the VM boots from it.",
    changeLimit: "unplug",
    path: "bootable",
    engineDefault: false,
    change: "reboot",
  }),
  readOnly: optional(flag(), {
    description: "Whether the guest cannot write to it.",
    changeLimit: "unplug",
    path: "read_only",
    engineDefault: false,
    change: "reboot",
  }),
  passDiscard: optional(flag(), {
    description: "Passes the guest's discards on to the storage.",
    changeLimit: "unplug",
    path: "pass_discard",
    engineDefault: false,
    change: "reboot",
  }),
  active: optional(flag(), {
    description:
      "Whether the guest has the disk. Unplugging the boot disk, or plugging a SATA or IDE disk in or out, needs a " +
      "stopped VM.",
    changeLimit: "conditional",
    path: "active",
    engineDefault: true,
  }),
  onRemove: optional(choice(["detach", "delete"]), {
    description:
      "What removing this entry from the program does, once an update has applied the setting. A detached disk is " +
      "kept. Destroying the VM deletes it either way.",
    defaultText: '`"detach"`; a template\'s disk stays attached',
    writeOnly: true,
  }),
  id: output(text(), { description: "The disk's id.", path: "id" }),
});

export type InlineDisk = Some<z.output<typeof inlineDisk>>;

export const diskProperties = {
  disks: propertiesOf("Vm").optional(z.record(objectName("any", 255), inlineDisk), {
    description:
      "The VM's own disks by name; they are destroyed with it. An entry with the name of an inherited disk places " +
      "and grows that one. For data that must outlive the VM, use `Disk` and `DiskAttachment`.",
    shared: true,
    ownsEntries: true,
  }),
  storageDomain: propertiesOf("Vm").optional(reference(kinds.storageDomain), {
    description: "Where disks that name no domain are made, the template's included. Changing it moves none.",
    defaultText: "that of the template's disk or the VM's other disks, else the only data domain",
    writeOnly: true,
  }),
};
