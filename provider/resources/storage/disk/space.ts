import { GiB, kinds, type Context } from "../../../lifecycle";

function inGiB(bytes: number): string {
  return `${Number((bytes / GiB).toFixed(1))} GiB`;
}

/**
 * For a preview: counts a new, grown or moved disk against its domain, and warns at the disk with which the run's
 * total passes the free space. `key` tells the disk from others, because one may be planned twice.
 */
export async function planSpace(
  { directory, memo, warn }: Context,
  domainId: string | undefined,
  key: string,
  bytes: number | undefined,
): Promise<void> {
  if (!domainId || !bytes || bytes < 0) return;
  const domain = await directory.known(kinds.storageDomain, domainId);
  if (domain?.available === undefined) return;
  const planned = await memo.once("planned space", domainId, () => Promise.resolve(new Map<string, number>()));
  const total = [...planned.set(key, bytes).values()].reduce((sum, size) => sum + size, 0);
  if (total <= domain.available || total - bytes > domain.available) return;
  warn(
    `The disks planned on storage domain ${domain.name} add up to at least ${inGiB(total)}, and it has ` +
      `${inGiB(domain.available)} of free space. The engine refuses a preallocated disk that does not fit, ` +
      "and pauses VMs whose sparse disks fill the domain.",
  );
}
