/** Adds, changes and removes inline disks. */
import type { Disk, DiskAttachment } from "../../../../model";
import { EngineError, type Accepted } from "../../../api";
import { frontEnd } from "../../../front-end";
import { fromEngine, kinds, pathOf, PropertyError, toEngine } from "../../../lifecycle";
import { IN_TRANSITION, moveDisk, updateDisk, waitForDisk } from "../../storage/disk/edits";
import { layoutFor } from "../../storage/disk/layout";
import { diskNameProblem } from "../../storage/disk/texts";
import { isToPlug, note, notesOf, noteToPlug } from "../notes";
import { onceSiteAllows } from "./site-readiness";
import { isOn, type VmUpdate } from "../inputs/block";
import {
  attachmentOf,
  copySuffixOf,
  isInherited,
  notedDisk,
  noteDisk,
  ownableIn,
  release,
} from "../inputs/disks/ownership";
import { domainFor } from "../inputs/disks/placing";
import { finalFateOf } from "../inputs/disks/plan";
import { inlineDisk, type InlineDisk } from "../inputs/disks/properties";

async function updateAttachment(
  { engine, path }: VmUpdate,
  id: string,
  body: DiskAttachment,
  doing: string,
): Promise<void> {
  const after = await engine.update("DiskAttachment", `${path}/diskattachments/${id}`, body, {
    doing,
    retryOn: IN_TRANSITION,
  });
  await waitForDisk(engine, id, { doing, after });
}

/** Waiting for such a disk would only use up the timeout. */
export function refuseStuckDisks(step: VmUpdate): void {
  const { stuckDisks = [] } = notesOf(step);
  const stuck = ownableIn(step.entity).find(({ id = "", disk }) => stuckDisks.includes(id) && disk?.status !== "ok");
  if (!stuck) return note(step, { stuckDisks: undefined });
  throw new Error(
    `The engine failed to create disk ${stuck.disk?.alias} (${stuck.id}) of ${step.label}, and left it ${stuck.disk?.status}. ` +
      "Have an administrator unlock it with unlock_entity.sh on the engine and remove it; " +
      `${frontEnd().advice.nextUpdate} makes it again.`,
  );
}

export async function removeDisks(step: VmUpdate): Promise<void> {
  const { engine, path, entity, actual, changes } = step;
  for (const key of changes.removedFrom("disks")) {
    const { id = "", name, active } = actual.disks?.[key] ?? {};
    const fate = await finalFateOf(step, key);
    if (fate === "detach") {
      await engine.remove(`${path}/diskattachments/${id}`, {
        doing: `detaching disk ${name}`,
        query: { detach_only: true },
        retryOn: IN_TRANSITION,
      });
      step.warn(`Disk ${name} is detached and kept. Remove it on the engine, or import it as a Disk by its id, ${id}.`);
    } else if (fate === "delete") {
      if (active && isOn(entity)) await updateAttachment(step, id, { active: false }, `unplugging disk ${name}`);
      const doing = `deleting disk ${name}`;
      const after = await engine.remove(pathOf(kinds.disk, id), { doing });
      await engine.waitFor(async () => !(await engine.find("Disk", pathOf(kinds.disk, id))), { doing, after });
    }
    if (fate !== "leave") note(step, { inherited: notesOf(step).inherited?.filter((other) => other !== id) });
    release(step, key);
  }
}

async function change(step: VmUpdate, key: string, old: InlineDisk, entry: InlineDisk): Promise<void> {
  const { id = "", name } = old;
  const changed = Object.entries(entry).filter(([input]) => step.changes.has(["disks", key, input]));
  const { disk, active, ...attachment } = toEngine<DiskAttachment>(inlineDisk, Object.fromEntries(changed));
  if (entry.storageDomain && entry.storageDomain !== old.storageDomain)
    await moveDisk(step.engine, id, entry.storageDomain, entry.diskProfile);
  // A read-only disk cannot grow, and a disk in use keeps its attachment as it is.
  const steps = [
    () => active === false && updateAttachment(step, id, { active }, `unplugging disk ${name}`),
    () => disk && !old.readOnly && updateDisk(step.engine, id, disk, step.id),
    () => Object.keys(attachment).length > 0 && updateAttachment(step, id, attachment, `updating disk ${name}`),
    () => disk && old.readOnly && updateDisk(step.engine, id, disk, step.id),
    () => active === true && updateAttachment(step, id, { active }, `plugging disk ${name}`),
  ];
  for (const next of steps) await next();
}

async function newDisk(step: VmUpdate, key: string, entry: InlineDisk, values: Disk): Promise<Disk> {
  const at = ["disks", key];
  if (entry.size === undefined) throw new PropertyError([...at, "size"], "It is required for a new disk.");
  const others = ownableIn(step.entity).map((it) => fromEngine(inlineDisk, it));
  const domainId = await domainFor(step, key, step.wanted, others);
  if (!domainId) throw new PropertyError([...at, "storageDomain"], "The data center has no data domain.");
  const layout = await layoutFor(step, domainId, entry, at);
  return { alias: key, ...values, ...layout, storage_domains: [{ id: domainId }] };
}

interface Added {
  id: string;
  key: string;
  active: boolean;
  after: Accepted;
}

async function add(step: VmUpdate, key: string, entry: InlineDisk, taken: (string | undefined)[]): Promise<Added> {
  const { engine, path, label } = step;
  const { disk: values = {}, active = true, ...attachment } = toEngine<DiskAttachment>(inlineDisk, entry);
  // A disk that somebody detached still has its data, so it comes back in place of an empty one.
  const formerId = notedDisk(step, key);
  const former = formerId && (await engine.find("Disk", pathOf(kinds.disk, formerId)));
  const disk = former ? { id: formerId } : await newDisk(step, key, entry, values);
  const collection = `${path}/diskattachments`;
  const isIt = ({ id, disk: it }: DiskAttachment): boolean =>
    former ? id === formerId : it?.alias === disk.alias && !taken.includes(id);
  const after = await onceSiteAllows(step, () =>
    engine.add(
      "DiskAttachment",
      collection,
      { interface: "virtio", ...attachment, active, disk },
      {
        doing: `${former ? "attaching" : "adding"} disk ${key} to ${label}`,
        retryOn: IN_TRANSITION,
        lookUp: async () => (await engine.list("DiskAttachment", collection, { follow: ["disk"] })).find(isIt),
      },
    ),
  );
  const id = after.body.id ?? after.body.disk?.id ?? "";
  noteDisk(step, key, id);
  noteToPlug(step, ["disks", key], active && isOn(step.entity));
  return { id, key, active, after };
}

async function finish(step: VmUpdate, { id, key, active, after }: Added): Promise<void> {
  try {
    await waitForDisk(step.engine, id, { doing: `creating disk ${key} of ${step.label}`, after });
  } catch (error) {
    if (error instanceof EngineError && error.kind === "job")
      note(step, { stuckDisks: [...(notesOf(step).stuckDisks ?? []), id] });
    throw error;
  }
  if (!active || !isOn(step.entity)) return;
  // The plug follows the creation, and its failure is only an event. Asking again gives the reason.
  const attachment = await step.engine.get("DiskAttachment", `${step.path}/diskattachments/${id}`);
  if (!attachment.active) await updateAttachment(step, id, { active }, `plugging disk ${key}`);
  noteToPlug(step, ["disks", key], false);
}

/** An entry that gives no name has its key for one, which no comparison sees. */
async function dropCopySuffix(
  step: VmUpdate,
  key: string,
  { id = "", name }: InlineDisk,
  entry: InlineDisk,
): Promise<void> {
  const suffix = copySuffixOf(step, step.entity, step.wanted);
  if (!suffix || name !== key + suffix || entry.name !== undefined || !isInherited(step, id)) return;
  if (!diskNameProblem(key)) await updateDisk(step.engine, id, { alias: key }, step.id);
}

async function changeExisting(step: VmUpdate, keys: string[]): Promise<void> {
  const { actual, wanted, changes } = step;
  // Only one disk may be bootable at any moment.
  const ordered = keys.toSorted(
    (a, b) => Number(!!wanted.disks?.[a]?.bootable) - Number(!!wanted.disks?.[b]?.bootable),
  );
  for (const key of ordered) {
    const [old, entry] = [actual.disks?.[key], wanted.disks?.[key]];
    if (!old || !entry) continue;
    noteDisk(step, key, old.id);
    // A run that was cut short may have left the disk half made.
    if (step.creating && attachmentOf(step.entity, old.id)?.disk?.status === "locked")
      await waitForDisk(step.engine, old.id ?? "", { doing: `creating disk ${key} of ${step.label}` });
    await dropCopySuffix(step, key, old, entry);
    if (changes.has(["disks", key])) await change(step, key, old, entry);
    if (isToPlug(step, ["disks", key]) && entry.active === undefined && !old.active)
      await updateAttachment(step, old.id ?? "", { active: true }, `plugging disk ${old.name}`);
    noteToPlug(step, ["disks", key], false);
  }
}

export async function applyDisks(step: VmUpdate): Promise<void> {
  const { entity, actual, wanted, changes } = step;
  const keys = Object.keys(wanted.disks ?? {});
  const forgotten = Object.keys(notesOf(step).disks ?? {}).filter((key) => !keys.includes(key));
  for (const key of forgotten) noteDisk(step, key, undefined);
  await changeExisting(step, keys);

  const missing = keys.filter((key) => !actual.disks?.[key] && changes.has(["disks", key]));
  const returning = missing.filter((key) => notedDisk(step, key));
  const added: Added[] = [];
  for (const key of missing) {
    const taken = [...(entity.disk_attachments ?? []), ...added].map(({ id }) => id);
    added.push(await add(step, key, wanted.disks?.[key] ?? {}, taken));
  }
  const failed = (await Promise.allSettled(added.map((it) => finish(step, it)))).find((it) => it.status === "rejected");
  if (failed) throw failed.reason;
  if (returning.length > 0) await changeExisting(await step.again(), returning);
}
