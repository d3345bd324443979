import type { Disk } from "../../../../model";
import { atLeast, supports } from "../../../api";
import { transferObstacle } from "../../../api/rights";
import { inspectImage, isUrl, parseChecksum, type ImageSource } from "../../../api/transfer";
import {
  formatSize,
  inputName,
  isDenied,
  messageOf,
  PropertyError,
  type Context,
  type PlanStep,
  type Some,
  type ValidateStep,
} from "../../../lifecycle";
import { planEdit, planIgnoredLunInputs, planOwners } from "./edit-rules";
import { vmsHolding } from "./holders";
import { judgeable, layoutFor, layoutProblem, mayBeRounded, refuseShrink, type DiskWish } from "./layout";
import type { DiskValues } from "./properties";
import { planSpace } from "./space";
import { descriptionProblem } from "./texts";

type Step = PlanStep<Disk, DiskValues>;

const IMAGE_INPUTS = [
  "storageDomain",
  "size",
  "format",
  "sparse",
  "incrementalBackup",
  "diskProfile",
  "quota",
  "source",
];

export function validateDisk(step: ValidateStep<DiskValues>): void {
  const { known, declares, problem } = step;
  if (declares("lun")) {
    const isAsked = (name: string): boolean => (name === "incrementalBackup" ? !!known[name] : declares(name));
    for (const input of IMAGE_INPUTS.filter(isAsked)) problem(input, "A direct LUN has none.");
    if (declares("lun.address") !== declares("lun.target"))
      problem("lun", "An iSCSI LUN needs both address and target, and a Fibre Channel LUN neither.");
  } else {
    if (!declares("storageDomain") || known.storageDomain === "")
      problem("storageDomain", "It is required, unless the disk is a direct LUN.");
    if (!declares("size") && !declares("source")) problem("size", "It is required, unless the disk has a source.");
    if (known.sgio && known.sgio !== "disabled") problem("sgio", "Only a direct LUN has it.");
    const refusal = layoutProblem(judgeable(known, step));
    if (refusal) problem(...refusal);
  }
  if (!known.checksum) return;
  if (!declares("source")) problem("checksum", "There is no source to check.");
  try {
    parseChecksum(known.checksum);
  } catch (error) {
    problem("checksum", messageOf(error));
  }
}

/** The caller closes it. */
export async function openSource({ engine }: Context, location: string, checksum?: string): Promise<ImageSource> {
  const onStatus = (message: string): void => engine.status(message);
  try {
    return await inspectImage(location, { checksum: checksum || undefined, signal: engine.signal, onStatus });
  } catch (error) {
    throw engine.signal.aborted ? error : new PropertyError("source", messageOf(error));
  }
}

/** The inputs with what the image decides. */
export async function wishFor({ engine }: Context, wanted: Some<DiskValues>, source?: ImageSource): Promise<DiskWish> {
  if (!source) return wanted;
  const { size = source.virtualSize, format } = wanted;
  if (size < source.virtualSize)
    throw new PropertyError("size", `${source.name} needs a disk of at least ${formatSize(source.virtualSize)}.`);
  if (source.format === "iso" && (format === "cow" || wanted.incrementalBackup))
    throw new PropertyError(
      format === "cow" ? "format" : "incrementalBackup",
      `${source.name} is an ISO, which needs a raw disk.`,
    );
  const staysRaw = source.format === "iso" || (source.format === "raw" && !atLeast(await engine.version(), "4.3"));
  return { ...wanted, size, format: format ?? (staysRaw ? "raw" : undefined) };
}

/** Without a host, the engine would hand a storage domain's LUN to a guest to write on. */
async function refuseDomainLun({ engine }: Context, lunId: string): Promise<void> {
  const domains = await engine.list("StorageDomain", "storagedomains").catch((error: unknown) => {
    if (isDenied(error)) return [];
    throw error;
  });
  const owner = domains.find(({ storage }) =>
    (storage?.volume_group?.logical_units ?? storage?.logical_units)?.some(
      ({ id }) => id?.toLowerCase() === lunId.toLowerCase(),
    ),
  );
  if (owner)
    throw new PropertyError(
      "lun.id",
      `The LUN is part of storage domain ${owner.name}, which a guest would overwrite.`,
    );
}

async function planNew(step: Step): Promise<void> {
  const { known, preview, engine } = step;
  if (step.declares("lun")) return known.lun?.id ? refuseDomainLun(step, known.lun.id) : undefined;
  if (step.declares("source") && !atLeast(await engine.version(), "4.0.4"))
    throw new PropertyError(
      "source",
      `It needs engine 4.0.4 or later, and this engine is ${(await engine.version()).text}.`,
    );
  const lack = step.declares("source") && !step.isUnknown("source") && (await transferObstacle(engine));
  if (lack) throw new PropertyError("source", lack);
  // The creation makes the same checks itself, and reads the image only once.
  if (!preview) return;
  const source =
    known.source && !isUrl(known.source) ? await openSource(step, known.source, known.checksum) : undefined;
  const wish = await wishFor(step, known, source).finally(() => source?.close());
  await layoutFor(step, known.storageDomain, judgeable(wish, step));
  await planSpace(step, known.storageDomain, `new ${known.name}`, wish.size);
}

/** What a conversion or a move starts from: the wanted values, and the disk's own where none is declared. */
export function changedWish(wanted: Some<DiskValues>, actual: Some<DiskValues>): DiskWish {
  const { shareable = actual.shareable, format = actual.format, size = actual.size } = wanted;
  // A disk that becomes raw loses incremental backup.
  const incrementalBackup = wanted.incrementalBackup ?? (format === "cow" && actual.incrementalBackup);
  return { size, format, sparse: wanted.sparse, shareable, incrementalBackup };
}

/** Older engines change a disk only through a VM that has it. */
async function refuseFloatingChange({ engine, changes }: Step, id: string): Promise<void> {
  const version = await engine.version();
  const edit = changes.all.find(({ path, property }) => path[0] !== "storageDomain" && !property.writeOnly);
  if (!edit || supports(version, "updateFloatingDisk") || (await vmsHolding(engine, id)).length > 0) return;
  throw new PropertyError(
    edit.path,
    `It needs engine 4.4 or later to change a disk that no VM has, and this engine is ${version.text}. Attach the disk first.`,
  );
}

/** The engine makes a disk with any description, and from then on refuses every edit that leaves a bad one in place. */
function planDescription({ known, current, changes, preview, warn }: Step): void {
  const problem = descriptionProblem(known.description);
  if (!problem) return;
  if (current && changes.has("description")) throw new PropertyError("description", problem);
  if (preview) warn(`${inputName("description")}: ${problem} It will refuse to edit or grow a disk with this one.`);
}

export async function planDisk(step: Step): Promise<void> {
  const { known, current, changes, preview, engine, warn } = step;
  if (changes.has("size") && mayBeRounded(known.size)) step.unsettle("size");
  planDescription(step);
  planIgnoredLunInputs(step);
  await planOwners(step);
  if (!current) return planNew(step);
  const { id, actual } = current;
  refuseShrink(known.size, actual.size);
  await refuseFloatingChange(step, id);
  await planEdit(step, current);
  if (current.entity.lun_storage) {
    if (step.declares("lun")) return;
    throw new PropertyError("lun", "A direct LUN cannot become an image. Declare a new disk.");
  }
  if (!changes.has("storageDomain", "size", "format", "sparse", "shareable", "incrementalBackup")) return;
  const layoutInput = ["format", "sparse"].find((input) => changes.has(input));
  if (layoutInput && !step.isUnknown(layoutInput) && !atLeast(await engine.version(), "4.5"))
    throw new PropertyError(
      layoutInput,
      `It needs engine 4.5 or later to convert a disk, and this engine is ${(await engine.version()).text}.`,
    );
  if (!step.isUnknown("format"))
    await layoutFor(step, known.storageDomain, judgeable(changedWish(known, actual), step));
  if (!preview) return;
  if (layoutInput)
    warn(`Converting disk ${actual.name} copies its data, and needs it free of snapshots and running VMs.`);
  const size = known.size ?? actual.size ?? 0;
  await planSpace(step, known.storageDomain, id, changes.has("storageDomain") ? size : size - (actual.size ?? 0));
}
