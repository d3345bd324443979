import { z } from "zod";
import {
  choice,
  flag,
  integer,
  kinds,
  objectName,
  propertiesOf,
  reference,
  text,
  type ValuesOf,
} from "../../../lifecycle";
import { hardwareProperties } from "../hardware";

const { optional, output } = propertiesOf("Template");

/** The engine keeps no record of how a template was made. */
const madeWith = { writeOnly: true, change: "replace" } as const;

export const templateProperties = {
  name: optional(objectName("unicode", 255), {
    description: "The name, unique in the data center. A version has its base's name, and cannot be given one.",
    path: "name",
  }),
  description: optional(text({ maxLength: 4000 }), {
    description: "What the template holds, in at most 255 letters and ASCII characters.",
    path: "description",
  }),
  comment: optional(text(), {
    description: "A note for administrators.",
    defaultText: "the source VM's, if any",
    path: "comment",
  }),
  cluster: optional(reference(kinds.cluster), {
    description: "The cluster, which can change within the data center. It is required with a disk.",
    defaultText: "the VM's",
    changeLimit: "conditional",
    path: "cluster",
    keepWhenRemoved: true,
    always: true,
  }),
  vm: optional(reference(kinds.vm), {
    description: "The VM whose disks, NICs and settings are copied. It must be stopped, unless a snapshot is given.",
    ...madeWith,
  }),
  snapshot: optional(reference(kinds.snapshot), {
    description: "A snapshot of that VM, to copy instead of its present state.",
    since: "4.0",
    ...madeWith,
  }),
  disk: optional(reference(kinds.disk), {
    description: "Instead of a VM: a disk that no VM has, such as an uploaded cloud image. Its copy is the boot disk.",
    ...madeWith,
  }),
  storageDomain: optional(reference(kinds.storageDomain), {
    description: "The domain for the template's disks.",
    defaultText: "each source disk's",
    ...madeWith,
  }),
  format: optional(choice(["cow", "raw"]), {
    description: "The format of the template's disks.",
    defaultText: "each source disk's",
    ...madeWith,
  }),
  seal: optional(flag(), {
    description: "Whether a Linux guest's machine id, SSH host keys and the like are removed from the copy.",
    engineDefault: false,
    since: "4.1",
    ...madeWith,
  }),
  clonePermissions: optional(flag(), {
    description: "Whether the VM's permissions are copied to the template.",
    engineDefault: false,
    since: "4.0",
    ...madeWith,
  }),
  baseTemplate: optional(reference(kinds.template), {
    description: "Makes this the next version of that template.",
    since: "3.4",
    ...madeWith,
  }),
  versionName: optional(text({ maxLength: 40 }), {
    description: "A name for this version.",
    path: "version.version_name",
  }),
  ...hardwareProperties,
  os: optional(
    z.object({
      type: optional(text({ pattern: /^\S+$/, accepts: "an operating system's name such as rhel_9x64" }), {
        description: "The guest's operating system, such as `rhel_9x64`, `other_linux` or `windows_2022`.",
        defaultText: "the source VM's, if any",
        path: "os.type",
        engineDefault: "other",
        same: (wanted, actual) => wanted.toLowerCase() === actual.toLowerCase(),
      }),
    }),
    { description: "The operating system on the template's disks." },
  ),
  firmware: optional(choice(["i440fx_sea_bios", "q35_sea_bios", "q35_ovmf", "q35_secure_boot"]), {
    description: "The chipset and firmware that the image boots with; `ovmf` is UEFI.",
    defaultText: "the VM's or the cluster's",
    path: "bios.type",
    keepWhenRemoved: true,
  }),
  deleteProtected: optional(flag(), {
    description: "Whether the engine refuses to remove the template. New VMs inherit it.",
    defaultText: "the source VM's, if any",
    path: "delete_protected",
    engineDefault: false,
  }),
  versionNumber: output(integer(), {
    description: "The version's number, counted from 1.",
    read: ({ version }) => version?.version_number ?? 1,
  }),
  baseTemplateId: output(text(), {
    description: "The id of the template's first version, which may be this one.",
    read: ({ id, version }) => version?.base_template?.id ?? id,
  }),
  diskNames: output(z.array(text()), {
    description: "The names of the template's disks, which a VM's disks inherit.",
    read: (template) => template.disk_attachments?.flatMap(({ disk }) => disk?.alias ?? []).sort(),
  }),
};

export type TemplateValues = ValuesOf<typeof templateProperties>;
