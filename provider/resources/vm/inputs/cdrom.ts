import {
  inputName,
  isDenied,
  isUuid,
  kinds,
  listed,
  pathOf,
  propertiesOf,
  PropertyError,
  text,
  type Context,
} from "../../../lifecycle";
import { needs, type Block, type VmPlan } from "./block";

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

/** False too where this user may not see it. */
async function hasIsoDomain({ engine, directory }: Context, clusterId: string): Promise<boolean> {
  const id = await directory.holderOf(kinds.cluster, clusterId, kinds.dataCenter);
  if (!id) return false;
  const domains = await engine
    .list("StorageDomain", `${pathOf(kinds.dataCenter, id)}/storagedomains`)
    .catch((error: unknown) => (isDenied(error) ? [] : Promise.reject(error)));
  return domains.some(({ type }) => type === "iso");
}

async function planMedium(step: VmPlan, medium: string, clusterId: string): Promise<void> {
  const { engine, directory, planned, preview, warn } = step;
  if (isUuid(medium)) {
    if (preview && (await directory.known(kinds.disk, medium))?.content_type !== "iso")
      warn(`${inputName("cdrom")}: this user sees no ISO disk with the id ${medium}.`);
    return;
  }
  const mayExist = async (): Promise<boolean> =>
    (await fileIdOf(step, medium, clusterId)) !== medium || hasIsoDomain(step, clusterId);
  const isOnDomain = (await fileIdOf(step, medium, clusterId)) === medium && !planned.names.has(medium);
  if (preview && isOnDomain && !/.\.iso$/i.test(medium) && (await hasIsoDomain(step, clusterId)))
    warn(`${inputName("cdrom")}: there is no ISO disk "${medium}", and a file on the ISO domain must end in .iso.`);
  if ((await mayExist()) || planned.names.has(medium) || planned.resources.has("StorageDomain")) return;
  // Only an administrator sees every domain, and only an administrator is told the engine's id.
  if (!(await engine.installation()).instanceId) {
    if (preview) warn(`${inputName("cdrom")}: this user sees no ISO disk "${medium}", and no ISO domain.`);
    return;
  }
  if (!preview && (await step.waitForOthers(mayExist, `waiting for the ISO disk ${medium}`))) return;
  throw new PropertyError("cdrom", `There is no ISO disk "${medium}", and the data center has no ISO domain.`);
}

export const cdrom: Block = {
  async plan(step) {
    const { cdrom: medium, cluster } = step.known;
    if (medium && cluster && step.changes.has("cdrom")) await planMedium(step, medium, cluster);
  },

  reads: (declared) => ({ follow: needs(declared, "cdrom") ? ["cdroms"] : [] }),

  async observe({ cdroms }, { declared, directory }) {
    const id = cdroms?.[0]?.file?.id;
    const byName = id && isUuid(id) && declared?.cdrom && !isUuid(declared.cdrom);
    return { cdrom: (byName && (await directory.nameById(kinds.disk, id))) || id };
  },
};
