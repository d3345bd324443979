import type { Disk, HostStorage } from "../../../../model";
import { EngineError, type Reply } from "../../../api";
import { discardDisk, uploadImage, type ImageSource } from "../../../api/transfer";
import { kinds, pathOf, type Context, type CreateStep, type UpdateStep } from "../../../lifecycle";
import { refuseAttached } from "./holders";
import { isBlockDomain, isThinCow, layoutFor } from "./layout";
import { openSource, wishFor } from "./plan";
import type { DiskValues } from "./properties";
import { IN_TRANSITION, waitForDisk } from "./edits";

const LAST_LOOK_MS = 10_000;

type Step = Context & { label: string; wanted: DiskValues };

function lunStorage({
  id,
  address,
  port = 3260,
  target,
  username,
  password,
  host,
}: NonNullable<DiskValues["lun"]>): HostStorage {
  const unit = address ? { id, address, port, target, username, password } : { id };
  return { type: address ? "iscsi" : "fcp", logical_units: [unit], host: host ? { id: host } : undefined };
}

async function storageOf(step: Step, source: ImageSource | undefined): Promise<Disk> {
  const { wanted, directory, notes } = step;
  const { lun, storageDomain: id = "" } = wanted;
  if (lun) return { lun_storage: lunStorage(lun) };
  const wish = await wishFor(step, wanted, source);
  const layout = await layoutFor(step, id, wish);
  notes.layout = { ...layout };
  const mustHoldImage = source && isThinCow(layout) && isBlockDomain(await directory.known(kinds.storageDomain, id));
  return {
    ...layout,
    storage_domains: [{ id }],
    provisioned_size: wish.size,
    initial_size: mustHoldImage ? source.initialSize : undefined,
    content_type: source?.format === "iso" ? "iso" : undefined,
  };
}

/** The engine never unlocks a disk whose creation failed, so the notes keep the cause for later runs. */
async function untilMade({ engine, notes, label }: Context & { label: string }, id: string): Promise<void> {
  if (typeof notes.creation !== "string") return;
  try {
    await waitForDisk(engine, id, { doing: `creating ${label}`, after: { correlationId: notes.creation } });
    delete notes.creation;
  } catch (error) {
    if (!(error instanceof EngineError) || error.kind !== "job") throw error;
    delete notes.creation;
    notes.failure = error.message;
    const disk = await engine.find("Disk", pathOf(kinds.disk, id));
    if (disk) refuseStuck(notes, disk);
    throw error;
  }
}

function refuseStuck({ failure }: Context["notes"], disk: Disk): void {
  if (typeof failure !== "string" || disk.status !== "locked") return;
  throw new Error(
    `${failure}\nThe engine leaves such a disk locked, and cannot remove it. An administrator can free it on the ` +
      `engine's machine: unlock_entity.sh -t disk ${disk.id}`,
  );
}

/** Adds the disk and fills it. `added` gets the id that the engine gave it. */
async function make(step: Step, body: Disk, added: (id: string) => void): Promise<void> {
  const { engine, wanted, notes, label } = step;
  const source = wanted.source ? await openSource(step, wanted.source, wanted.checksum) : undefined;
  try {
    const reply: Reply<Disk> = await engine.add(
      "Disk",
      kinds.disk.collection,
      { ...body, ...(await storageOf(step, source)) },
      {
        doing: `creating ${label}`,
        retryOn: IN_TRANSITION,
        lookUp: () => engine.find("Disk", pathOf(kinds.disk, String(body.id))),
      },
    );
    const id = String(reply.body.id);
    added(id);
    Object.assign(notes, { creation: reply.correlationId, incomplete: true });
    await untilMade(step, id);
    if (source) await uploadImage(engine, id, source);
    delete notes.incomplete;
  } finally {
    await source?.close();
  }
}

export async function createDisk(step: CreateStep<Disk, DiskValues>): Promise<void> {
  let id: string | undefined;
  try {
    await make(step, { ...step.body(), id: step.newId() }, (given) => (id = given));
  } catch (error) {
    // A failed upload takes its disk with it, and then there is nothing to keep in the state.
    const remains =
      id &&
      (await step.engine
        .detached(LAST_LOOK_MS)
        .find("Disk", pathOf(kinds.disk, id))
        .catch(() => true));
    if (id && remains) step.created(id);
    throw error;
  }
  if (id) step.created(id);
}

/** Fails at once for a disk that will never be unlocked. */
export async function refuseFailedCreation(step: Context & { label: string; id: string; entity: Disk }): Promise<void> {
  refuseStuck(step.notes, step.entity);
  if (step.entity.status === "locked") await untilMade(step, step.id);
}

/** Goes on from a creation that was cut short. Its disk may hold no volume or half an image, so it is made anew. */
export async function finishCreation(step: UpdateStep<Disk, DiskValues>, body: Disk): Promise<void> {
  const { engine, id, notes, wanted, label } = step;
  await refuseFailedCreation(step);
  if (wanted.source || notes.failure) {
    await refuseAttached(step, id, `Making the incomplete ${label} again`);
    await discardDisk(engine, id);
    delete notes.failure;
    await make(step, { ...body, id }, (given) => {
      // API v3 picks the id itself.
      if (given !== id)
        throw new Error(`The incomplete ${label} was made again as ${given}. Refresh, and import that disk.`);
    });
  }
  delete notes.creation;
  delete notes.incomplete;
}
