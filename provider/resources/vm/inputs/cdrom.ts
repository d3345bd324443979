import { isUuid, kinds, listed, propertiesOf, PropertyError, text, type Context } from "../../../lifecycle";
import { isOn, needs, type Block } from "./block";
import { keepingPending } from "../steps/save-settings";

const ONLY_DRIVE = "00000000-0000-0000-0000-000000000000";

export const cdromProperties = {
  cdrom: propertiesOf("Vm").optional(text({ normalize: (typed) => (isUuid(typed) ? typed.toLowerCase() : typed) }), {
    description:
      "The medium in the CD-ROM drive: an ISO disk's name or id, or the name of a file on the ISO domain. " +
      "A running VM gets it at once.",
  }),
};

/** A name that no ISO disk has is left for the engine to find on the ISO domain. */
async function fileIdOf({ directory }: Context, medium: string, clusterId: string): Promise<string> {
  if (medium === "" || isUuid(medium)) return medium;
  const disks = await directory.all(kinds.disk, await directory.lineage(kinds.cluster, clusterId), medium);
  const ids = disks.filter(({ entity }) => entity.content_type === "iso").map(({ id }) => id);
  if (ids.length > 1) throw new PropertyError("cdrom", `"${medium}" matches ${listed(ids)}. Give one of these ids.`);
  return ids[0] ?? medium;
}

export const cdrom: Block = {
  async plan(step) {
    const { cdrom: medium, cluster } = step.known;
    if (medium && cluster && step.changes.has("cdrom")) await fileIdOf(step, medium, cluster);
  },

  reads: (declared) => ({ follow: needs(declared, "cdrom") ? ["cdroms"] : [] }),

  async observe({ cdroms }, { declared, directory }) {
    const id = cdroms?.[0]?.file?.id;
    const byName = id && isUuid(id) && declared?.cdrom && !isUuid(declared.cdrom);
    return { cdrom: (byName && (await directory.nameById(kinds.disk, id))) || id };
  },

  async prepare(step) {
    const { engine, path, label, entity, wanted, changes } = step;
    if (!changes.has("cdrom")) return;
    const drive = `${path}/cdroms/${ONLY_DRIVE}`;
    const body = { file: { id: await fileIdOf(step, wanted.cdrom ?? "", wanted.cluster) } };
    const doing = `changing the CD of ${label}`;
    // The running VM's medium goes first: only the stored one is compared, so a failure here is tried again.
    if (isOn(entity) && entity.status !== "suspended")
      await engine.update("Cdrom", drive, body, { doing, query: { current: true } });
    await keepingPending(step, () => engine.update("Cdrom", drive, body, { doing }));
  },
};
