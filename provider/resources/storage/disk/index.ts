import type { Disk } from "../../../../model";
import { defineResource, kinds, toEngine, type ReadStep, type Some, type UpdateStep } from "../../../lifecycle";
import { z } from "zod";
import { createDisk, finishCreation, refuseFailedCreation } from "./create";
import { planDiskReplacement, refuseAttached } from "./holders";
import { baseLayoutOf, isThinCow, layoutFor, type Layout } from "./layout";
import { changedWish, planDisk, validateDisk } from "./plan";
import { diskProperties, type DiskValues } from "./properties";
import { IN_TRANSITION, moveDisk, updateDisk, waitForDisk } from "./edits";

const everyInput = z.object(diskProperties);
const notedLayout = z.object({ format: z.enum(["cow", "raw"]), sparse: z.boolean() });

/** The layout last seen spares the look beneath the top layer, and stands in where the engine allows none. */
async function layoutOf(disk: Disk, step: ReadStep<DiskValues>): Promise<Partial<Layout>> {
  const top = { format: disk.format, sparse: disk.sparse };
  const noted = notedLayout.safeParse(step.notes.layout).data;
  const layout = noted && isThinCow(noted) ? top : ((await baseLayoutOf(step, disk)) ?? noted ?? top);
  if (layout.format) step.notes.layout = { ...layout };
  return layout;
}

async function convert(step: UpdateStep<Disk, DiskValues>): Promise<void> {
  const { engine, id, path, label, wanted, actual } = step;
  const wish = changedWish(wanted, actual);
  const layout = await layoutFor(step, actual.storageDomain, wish);
  // The engine checks the new layout against the backup mode, so the two change together.
  const disk: Disk = { ...layout, backup: wish.incrementalBackup ? "incremental" : "none" };
  const isDone = (now: Disk): boolean => now.format === layout.format && now.sparse === layout.sparse;
  const doing = `converting ${label}`;
  const tookEffect = async (): Promise<boolean> => isDone(await waitForDisk(engine, id, { doing }));
  const after = await engine.act(`${path}/convert`, { disk }, { doing, retryOn: IN_TRANSITION, tookEffect });
  await waitForDisk(engine, id, { doing, after, until: isDone });
}

async function change(first: UpdateStep<Disk, DiskValues>): Promise<void> {
  const { engine, id, label, wanted } = first;
  await waitForDisk(engine, id, { doing: `waiting for ${label} to be unlocked` });
  let step = await first.again();
  const then = async (work: Promise<unknown>): Promise<void> => {
    await work;
    step = await step.again();
  };
  const converts = (): boolean => step.changes.has("format", "sparse");
  // A cow disk cannot be shareable at any point, and block storage would preallocate a raw disk on arrival.
  if (converts() && step.actual.shareable && !wanted.shareable)
    await then(updateDisk(engine, id, { shareable: false }));
  if (converts() && (wanted.format ?? step.actual.format) === "cow") await then(convert(step));
  if (step.changes.has("storageDomain") && wanted.storageDomain)
    await then(moveDisk(engine, id, wanted.storageDomain, wanted.diskProfile));
  if (converts()) await then(convert(step));
  const body = step.body();
  if (Object.keys(body).length > 0) await updateDisk(engine, id, body);
}

export const disk = defineResource({
  name: "Disk",
  description:
    "A virtual disk that outlives VMs: an empty image, an uploaded one, or a direct LUN. A DiskAttachment gives it to a VM.",
  kind: kinds.disk,
  roles: ["workload", "disk"],
  scope: ["storageDomain"],
  timeoutMinutes: 360,
  properties: diskProperties,

  validate: validateDisk,
  plan: planDisk,
  planReplace: planDiskReplacement,

  async observe(entity, step): Promise<Some<DiskValues>> {
    // A template's disk can be on several domains.
    const home = entity.storage_domains?.find(({ id }) => id === step.declared?.storageDomain);
    return { ...(await layoutOf(entity, step)), ...(home && { storageDomain: home.id }) };
  },

  imported(actual): Some<DiskValues> {
    // The engine picks profile and quota, and a declared profile would tie the disk to its domain.
    const { diskProfile: _profile, quota: _quota, ...values } = actual;
    return actual.lun ? { ...values, size: undefined } : values;
  },

  create: createDisk,

  async update(step) {
    const { id, notes, wanted, exclusive } = step;
    if (notes.incomplete) await finishCreation(step, toEngine<Disk>(everyInput, wanted));
    else if (!step.changes.has() && step.entity.status !== "locked") return;
    await exclusive(`disk:${id}`, () => change(step));
  },

  async delete(step) {
    await refuseFailedCreation(step);
    await refuseAttached(step, step.id, `Removing ${step.label}`);
    // An earlier run may have begun the removal; the refusal is retried until the disk is gone.
    await step.remove({ retryOn: IN_TRANSITION });
  },
});
