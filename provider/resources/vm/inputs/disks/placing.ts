/** The storage domain and layout of the disks that a VM gets: new ones, and those from its template. */
import type { DiskAttachment } from "../../../../../model";
import { kinds, listed, pathOf, PropertyError, type Context } from "../../../../lifecycle";
import { layoutFor, type Layout } from "../../../storage/disk/layout";
import type { SomeVm } from "../block";
import { matchDisks } from "./matching";
import type { InlineDisk } from "./properties";

/** Undefined while the data center has no data domain. */
export async function domainFor(
  context: Context,
  key: string,
  wanted: SomeVm,
  others: InlineDisk[],
): Promise<string | undefined> {
  const beside = others.find(({ bootable }) => bootable) ?? others[0];
  const named = wanted.disks?.[key]?.storageDomain || wanted.storageDomain || beside?.storageDomain;
  if (named || !wanted.cluster) return named;
  const { engine, directory, memo } = context;
  const dataCenterId = await directory.holderOf(kinds.cluster, wanted.cluster, kinds.dataCenter);
  if (!dataCenterId) return undefined;
  const domains = await memo.once(kinds.storageDomain.type, `data domains of ${dataCenterId}`, async () => {
    const all = await engine.list("StorageDomain", `${pathOf(kinds.dataCenter, dataCenterId)}/storagedomains`);
    const usable = all.filter(({ type, backup }) => type === "data" && !backup);
    return usable.length > 0 ? usable : undefined;
  });
  if (!domains || domains.length === 1) return domains?.[0]?.id;
  throw new PropertyError(
    ["disks", key, "storageDomain"],
    `It is required, because the data center has several data domains: ${listed(domains.map(({ name }) => `${name}`))}.`,
  );
}

export function templateDisks({ engine, memo }: Context, templateId: string): Promise<DiskAttachment[]> {
  return memo.once(kinds.template.type, `disks of ${templateId}`, () =>
    engine.list("DiskAttachment", `${pathOf(kinds.template, templateId)}/diskattachments`, { follow: ["disk"] }),
  );
}

/** The key of the entry that means a template's disk. */
export function keyFor(source: DiskAttachment, sources: DiskAttachment[], wanted: SomeVm): string | undefined {
  const candidates = sources.map((attachment) => ({ attachment, name: attachment.disk?.alias ?? "", inherited: true }));
  return [...matchDisks(Object.entries(wanted.disks ?? {}), candidates)].find(
    ([, it]) => it.attachment === source,
  )?.[0];
}

async function inheritedLayout(
  context: Context,
  source: DiskAttachment,
  key: string | undefined,
  wanted: SomeVm,
): Promise<Layout & { domainId?: string }> {
  const { alias, format: hadFormat, sparse: wasSparse, storage_domains: copies = [] } = source.disk ?? {};
  const entry = (key && wanted.disks?.[key]) || {};
  const at = ["disks", key ?? alias ?? ""];
  const domainId = entry.storageDomain || wanted.storageDomain || copies[0]?.id;
  if (wanted.clone) {
    const keepsFormat = entry.sparse === undefined && !entry.incrementalBackup;
    const format = entry.format ?? (keepsFormat ? hadFormat : undefined);
    const sparse = entry.sparse ?? (format === "raw" && hadFormat === "raw" && !wasSparse ? false : undefined);
    return { ...(await layoutFor(context, domainId, { ...entry, format, sparse }, at)), domainId };
  }
  const thin = "Without clone, the disk is a sparse cow layer on the template's disk";
  if (entry.format === "raw" || entry.sparse === false)
    throw new PropertyError([...at, entry.format === "raw" ? "format" : "sparse"], `${thin}. Set clone to true.`);
  if (!copies.some(({ id }) => id === domainId)) {
    throw new PropertyError(
      entry.storageDomain ? [...at, "storageDomain"] : "storageDomain",
      `${thin}, and this domain has no copy of ${alias}. Set clone to true, or copy the template's disk there.`,
    );
  }
  return { format: "cow", sparse: true, domainId };
}

/** For the add of a VM. The engine wants all the template's disks or none, and ignores their size. */
export async function inheritedOverrides(
  context: Context,
  sources: DiskAttachment[],
  wanted: SomeVm,
): Promise<DiskAttachment[] | undefined> {
  if (sources.length === 0 || (!wanted.storageDomain && !sources.some((it) => keyFor(it, sources, wanted))))
    return undefined;
  return Promise.all(
    sources.map(async (source) => {
      const { domainId, ...layout } = await inheritedLayout(context, source, keyFor(source, sources, wanted), wanted);
      return {
        disk: { id: source.disk?.id, alias: source.disk?.alias, ...layout, storage_domains: [{ id: domainId }] },
      };
    }),
  );
}
