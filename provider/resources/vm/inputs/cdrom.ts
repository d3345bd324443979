import { isUuid, kinds, listed, propertiesOf, PropertyError, text, type Context } from "../../../lifecycle";
import { needs, type Block } from "./block";

export const cdromProperties = {
  cdrom: propertiesOf("Vm").optional(text({ normalize: (typed) => (isUuid(typed) ? typed.toLowerCase() : typed) }), {
    description:
      "The medium in the CD-ROM drive: an ISO disk's name or id, or the name of a file on the ISO domain. " +
      "A running VM gets it at once.",
  }),
};

/** A name that no ISO disk has is left for the engine to find on the ISO domain. */
export async function fileIdOf({ directory }: Context, medium: string, clusterId: string): Promise<string> {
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
};
