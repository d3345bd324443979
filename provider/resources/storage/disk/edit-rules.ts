/** The engine's rules on what a disk refers to, and on the edits of one that exists. */
import type { Disk } from "../../../../model";
import { inputName, kinds, listed, listedInputs, PropertyError, type PlanStep } from "../../../lifecycle";
import { planSameDataCenter } from "../same-data-center";
import { vmsHolding } from "./holders";
import { isBlockDomain } from "./layout";
import type { DiskValues } from "./properties";
import { descriptionProblem, diskNameProblem } from "./texts";

type Step = PlanStep<Disk, DiskValues>;
type Current = NonNullable<Step["current"]>;

/** What a PUT changes. A move and a conversion are actions, with rules of their own. */
const EDITS = ["name", "description", "size", "shareable", "wipeAfterDelete", "quota", "sgio"];

export function planIgnoredLunInputs({ declares, changes, preview, warn }: Step): void {
  if (!preview || !declares("lun") || declares("lun.address")) return;
  const ignored = ["lun.port", "lun.username", "lun.password"].filter((it) => declares(it) && changes.has(it));
  if (ignored.length > 0)
    warn(`${listedInputs(ignored)}: Without an address the LUN is on Fibre Channel, where this has no effect.`);
}

export async function planOwners(step: Step): Promise<void> {
  const { known, current, changes, directory, isUnknown } = step;
  const domainId = isUnknown("storageDomain") ? undefined : (known.storageDomain ?? current?.actual.storageDomain);
  if (current && changes.has("storageDomain"))
    await planSameDataCenter(step, "storageDomain", [kinds.storageDomain, domainId], [kinds.disk, current.id]);
  if (!domainId || !known.diskProfile || !changes.has("diskProfile", "storageDomain")) return;
  const { name, storage_domain: owner } = (await directory.known(kinds.diskProfile, known.diskProfile)) ?? {};
  const homes = changes.has("storageDomain") ? [] : (current?.entity.storage_domains ?? []);
  if (owner?.id && ![domainId, ...homes.map(({ id }) => id)].includes(owner.id))
    throw new PropertyError("diskProfile", `${name} is a profile of another storage domain than the disk's.`);
}

function refuseUneditable({ known, changes, isUnknown }: Step, { entity, actual }: Current): void {
  const rides = (input: string, action: string[]): string[] => (changes.has(...action) ? [] : [input]);
  const edit = [
    ...EDITS,
    ...rides("diskProfile", ["storageDomain"]),
    ...rides("incrementalBackup", ["format", "sparse"]),
  ].find((input) => changes.has(input) && !isUnknown(input));
  if (!edit) return;
  if ((entity.content_type ?? "data") !== "data") {
    throw new PropertyError(
      edit,
      `The engine edits only data disks, and this one holds ${entity.content_type}. Declare a new disk instead.`,
    );
  }
  const kept = [
    ["name", diskNameProblem(known.name ?? actual.name)],
    ["description", descriptionProblem(known.description ?? actual.description)],
  ] as const;
  for (const [input, problem] of kept) {
    if (problem && !isUnknown(input))
      throw new PropertyError(input, `${problem} It refuses to change ${inputName(edit)} until this is mended too.`);
  }
}

async function refuseThinSharedMove(
  { known, changes, directory, isUnknown }: Step,
  { actual }: Current,
): Promise<void> {
  // A disk that stays raw is converted after its move, and stops being shared only then.
  if (!known.storageDomain || !changes.has("storageDomain") || !actual.shareable || !actual.sparse) return;
  if (["shareable", "format", "sparse"].some(isUnknown) || (!known.shareable && changes.has("format", "sparse")))
    return;
  if (!isBlockDomain(await directory.known(kinds.storageDomain, known.storageDomain))) return;
  throw new PropertyError(
    "storageDomain",
    "The engine moves no sparse, shareable disk to block storage. Set sparse to false in an update first.",
  );
}

/** The same run may stop or detach the VMs first. */
async function warnOfHolders({ engine, changes, known, warn }: Step, { id }: Current): Promise<void> {
  const input = ["shareable", "sgio"].find((it) => changes.has(it));
  if (!input) return;
  const holders = await vmsHolding(engine, id);
  const names = (vms: typeof holders): string => listed(vms.map(({ name }) => `${name}`));
  const running = holders.filter(
    ({ status, disk_attachments }) => status !== "down" && disk_attachments?.some((it) => it.id === id && it.active),
  );
  if (running.length > 0)
    warn(
      `${inputName(input)}: The engine refuses this change while a VM runs with the disk, as ${names(running)} does.`,
    );
  if (known.shareable === false && holders.length > 1)
    warn(`shareable: The engine refuses this change while several VMs have the disk: ${names(holders)}.`);
}

export async function planEdit(step: Step, current: Current): Promise<void> {
  refuseUneditable(step, current);
  await refuseThinSharedMove(step, current);
  if (step.preview) await warnOfHolders(step, current);
}
