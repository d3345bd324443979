import { stat } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { inspectImage, isUrl, parseChecksum } from "../../../api/transfer";
import { expandHome } from "../../../api/transfer/source";
import {
  choice,
  flag,
  integer,
  kinds,
  MiB,
  objectName,
  propertiesOf,
  reference,
  size,
  text,
  type ValuesOf,
} from "../../../lifecycle";
import { sameSize } from "./layout";
import { DISK_DESCRIPTION_LENGTH } from "./texts";

const { optional, output } = propertiesOf("Disk");
const lun = propertiesOf();

const LUN_ID = { maxLength: 255, pattern: /^\S+$/, accepts: "a LUN id such as 36001405e1b2c3d4" };
const connection = { writeOnly: true, change: "replace" } as const;

const digests = new Map<string, string>();

/** Undefined for a URL, and for a file that is not on this machine. */
async function digestOfFile(location: string): Promise<string | undefined> {
  if (isUrl(location)) return undefined;
  const path = /^file:/i.test(location) ? fileURLToPath(location) : expandHome(location);
  const stats = await stat(path).catch(() => undefined);
  if (!stats) return undefined;
  const key = JSON.stringify([path, stats.ino, stats.size, stats.ctimeMs]);
  if (!digests.has(key)) {
    const image = await inspectImage(location, { anyFormat: true });
    digests.set(key, await image.fingerprint().finally(() => image.close()));
  }
  return digests.get(key);
}

export const diskProperties = {
  name: optional(objectName("unicode", 255), {
    description: "The name, which the engine also calls the alias. It need not be unique.",
    read: (disk) => disk.alias ?? disk.name,
    write: (alias) => ({ alias }),
  }),
  description: optional(text({ maxLength: DISK_DESCRIPTION_LENGTH }), {
    description: "What the disk holds, in letters and ASCII characters.",
    path: "description",
  }),
  storageDomain: optional(reference(kinds.storageDomain), {
    description: "The data domain that holds the disk. A change moves it, also while a VM uses it. Not for a LUN.",
    keepWhenRemoved: true,
    read: (disk) => disk.storage_domains?.[0]?.id,
  }),
  size: optional(size({ min: MiB }), {
    description: "The size that a guest sees.",
    defaultText: "the size of the `source`",
    changeLimit: "grow",
    keepWhenRemoved: true,
    same: sameSize,
    always: true,
    read: (disk) => disk.provisioned_size ?? disk.lun_storage?.logical_units?.[0]?.size,
    write: (bytes) => ({ provisioned_size: bytes }),
  }),
  format: optional(choice(["cow", "raw"]), {
    description:
      "How the data is stored; cow is qcow2. A change converts the disk, which needs engine 4.5, no snapshots and " +
      "no running VM.",
    defaultText: '`"cow"`; `"raw"` if shareable, preallocated or an ISO',
    changeLimit: "conditional",
    keepWhenRemoved: true,
    changesWith: ["sparse"],
  }),
  sparse: optional(flag(), {
    description:
      "Whether space is taken only as data is written. A raw disk on block storage is always preallocated. A change" +
      " converts the disk, as for the format.",
    defaultText: "`true` where possible",
    changeLimit: "conditional",
    keepWhenRemoved: true,
    changesWith: ["format", "storageDomain"],
  }),
  shareable: optional(flag(), {
    description:
      "Whether several VMs can have the disk at once. Snapshots, templates and backups leave such a disk out.",
    path: "shareable",
    engineDefault: false,
  }),
  incrementalBackup: optional(flag(), {
    description: "Whether changed blocks are tracked, so that backups can be incremental. It needs the cow format.",
    engineDefault: false,
    read: (disk) => disk.backup === "incremental",
    write: (on) => ({ backup: on ? "incremental" : "none" }),
  }),
  wipeAfterDelete: optional(flag(), {
    description: "Whether the data is overwritten when the disk is removed.",
    defaultText: "the domain's",
    path: "wipe_after_delete",
    keepWhenRemoved: true,
  }),
  diskProfile: optional(reference(kinds.diskProfile), {
    description: "A disk profile of the disk's domain, which limits its I/O.",
    defaultText: "the domain's",
    path: "disk_profile",
    keepWhenRemoved: true,
    changesWith: ["storageDomain"],
  }),
  quota: optional(reference(kinds.quota), {
    description: "The quota that the disk counts against.",
    defaultText: "the data center's",
    path: "quota",
    keepWhenRemoved: true,
  }),
  source: optional(text({ pattern: /\S/, accepts: "a file's path, or an http or https URL" }), {
    description:
      "A raw, qcow2 or ISO image to fill the disk with. Another URL, or a local file with other content, " +
      "replaces the disk.",
    changeLimit: "conditional",
    writeOnly: true,
    change: "replace",
    fingerprint: digestOfFile,
  }),
  checksum: optional(text({ accepts: 'a checksum such as "sha256:" and 64 hex digits' }), {
    description:
      "The source's checksum, verified before the disk is made. Another checksum replaces the disk; adding one does not.",
    changeLimit: "conditional",
    writeOnly: true,
    change: "replace",
    default: "",
    same: (wanted, held) => !wanted || !held || parseChecksum(wanted).hex === parseChecksum(held).hex,
  }),
  lun: optional(
    z.object({
      id: lun.required(text(LUN_ID), { description: "The LUN's id, as the hosts report it.", change: "replace" }),
      address: lun.optional(text({ maxLength: 250 }), {
        description: "The iSCSI portal. Without it, the LUN is on Fibre Channel.",
        ...connection,
      }),
      port: lun.optional(integer({ min: 1, max: 65535 }), {
        description: "The portal's port.",
        engineDefault: 3260,
        ...connection,
      }),
      target: lun.optional(text({ maxLength: 128 }), { description: "The iSCSI target's name.", ...connection }),
      username: lun.optional(text(), { description: "The CHAP user.", ...connection }),
      password: lun.optional(text(), { description: "The CHAP password.", secret: true, ...connection }),
      host: lun.optional(reference(kinds.host), {
        description: "A host that checks the LUN when the disk is made. Without one, the size reads 0.",
        writeOnly: true,
        change: "update",
      }),
    }),
    {
      description: "Makes the disk a direct LUN. Removing or replacing such a disk leaves the LUN's data as it is.",
      change: "replace",
      read: ({ lun_storage: storage }) => storage && { id: storage.logical_units?.[0]?.id ?? storage.id },
    },
  ),
  sgio: optional(choice(["filtered", "unfiltered", "disabled"]), {
    description: "Which SCSI commands a guest may pass through to a direct LUN.",
    path: "sgio",
    // The engine stores "disabled" as no value.
    read: (disk) => disk.sgio ?? "disabled",
    engineDefault: "disabled",
  }),
  contentType: output(text(), {
    description: 'What the disk holds: "data", or "iso" for one that VMs take as a CD.',
    read: (disk) => disk.content_type ?? "data",
  }),
};

export type DiskValues = ValuesOf<typeof diskProperties>;
