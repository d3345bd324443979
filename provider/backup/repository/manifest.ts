import { createHash } from "node:crypto";
import { z } from "zod";
import { ENUMS } from "../../../model";

export const FORMAT_VERSION = 1;
export const STRATEGY_NAMES = ["cbt", "image_transfer", "disk_attachment", "ssh"] as const;
export type StrategyName = (typeof STRATEGY_NAMES)[number];

/** Ids become file names, so a manifest cannot point outside its repository. */
export const BACKUP_ID = /^\d{8}T\d{6}Z-[0-9a-f]{8}$/;
export const uuid = z.guid();
const sha256 = z.string().regex(/^[0-9a-f]{64}$/);

const diskEntry = z.object({
  id: uuid,
  name: z.string(),
  description: z.string(),
  size: z.number(),
  format: z.enum(ENUMS.DiskFormat),
  sparse: z.boolean(),
  incrementalBackup: z.boolean(),
  wipeAfterDelete: z.boolean(),
  storageDomainId: z.string().optional(),
  interface: z.enum(ENUMS.DiskInterface),
  bootable: z.boolean(),
  active: z.boolean(),
  readOnly: z.boolean(),
  passDiscard: z.boolean(),
  /** The image holds only changes, and rests on the same disk's image in the parent backup. */
  incremental: z.boolean(),
  transferredBytes: z.number(),
  image: z.object({ bytes: z.number(), headerSha256: sha256, bodySha256: sha256 }),
});

const manifestSchema = z.object({
  formatVersion: z.literal(FORMAT_VERSION),
  id: z.string().regex(BACKUP_ID),
  /** Orders a VM's backups, whatever the clocks of the machines that took them said. */
  sequence: z.number(),
  createdAt: z.iso.datetime(),
  parent: z.string().regex(BACKUP_ID).optional(),
  strategy: z.enum(STRATEGY_NAMES),
  consistency: z.enum(["powered_off", "frozen", "crash"]),
  /** What was left on the engine for the next incremental backup to start from. */
  checkpointId: uuid.optional(),
  snapshotId: uuid.optional(),
  vm: z.object({ id: uuid, name: z.string(), clusterId: z.string() }),
  ovfSha256: sha256,
  disks: z.array(diskEntry),
  omittedDisks: z.array(z.object({ id: z.string(), name: z.string(), reason: z.string() })),
});

export type Manifest = z.infer<typeof manifestSchema>;
export type DiskEntry = z.infer<typeof diskEntry>;

export function sha256Of(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("hex");
}

function seal(content: object): string {
  return `${JSON.stringify({ ...content, sha256: sha256Of(JSON.stringify(content)) }, undefined, 2)}\n`;
}

export function formatManifest(manifest: Manifest): string {
  return seal(manifestSchema.parse(manifest));
}

/** Throws a phrase that completes "its manifest …". */
export function parseManifest(text: string): Manifest {
  const { sha256: _checksum, ...content } = readJson(text);
  if (typeof content.formatVersion === "number" && content.formatVersion > FORMAT_VERSION) {
    throw new Error(`has format version ${content.formatVersion}, which needs a newer pulumi-ovirt`);
  }
  if (seal(content) !== text) throw new Error("does not match its checksum");
  const parsed = manifestSchema.safeParse(content);
  if (!parsed.success) throw new Error(`is invalid: ${z.prettifyError(parsed.error)}`);
  return parsed.data;
}

function readJson(text: string): Record<string, unknown> {
  try {
    return z.record(z.string(), z.unknown()).parse(JSON.parse(text));
  } catch {
    throw new Error("is not valid JSON");
  }
}

export function storedBytes(manifest: Manifest): number {
  return manifest.disks.reduce((sum, disk) => sum + disk.image.bytes, 0);
}

export function transferredBytes(manifest: Manifest): number {
  return manifest.disks.reduce((sum, disk) => sum + disk.transferredBytes, 0);
}
