/** What an operator lends to the suite: docs/real-engine.md describes the file. */
import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { z } from "zod";

const list = <Item extends z.ZodType>(item: Item) => z.array(item).default([]);
const share = z.string().regex(/^[^/]+:\//, 'expected "address:/path"');

const directory = z.strictObject({
  name: z.string(),
  profile: z.string().optional(),
  password: z.string().optional(),
  users: list(z.string()),
  groups: list(z.string()),
});

const site = z.strictObject({
  hosts: z.array(z.strictObject({ address: z.string(), rootPassword: z.string() })).min(1),
  nics: list(z.string()),
  nfs: z.array(share).min(1),
  glusterfs: list(share),
  posixfs: list(z.string()),
  localfs: list(z.string()),
  iscsi: z.strictObject({ address: z.string(), target: z.string(), luns: list(z.string()) }).optional(),
  fibreChannel: list(z.string()),
  directories: list(directory),
  slow: z.boolean().default(false),
});

const labFile = z.strictObject({
  prefix: z.string().regex(/^[a-z][a-z\d]{3,7}$/, "expected 4 to 8 small letters and digits, the first a letter"),
  cpuType: z.string().default("Intel Nehalem Family"),
  offers: list(z.enum(["imageTransfers", "ova", "glusterVolumes"])),
  sites: z.array(site).min(1).max(26),
});

export type LabFile = z.output<typeof labFile>;
export type LabSite = z.output<typeof site> & Omit<LabFile, "sites">;

/** Each site has a prefix of its own, and none is the start of another. */
export function sitesOf(text: string, name = "The lab file"): LabSite[] {
  const result = labFile.safeParse(parse(text));
  if (!result.success) throw new Error(`${name} is not valid.\n${z.prettifyError(result.error)}`);
  const { sites, ...common } = result.data;
  return sites.map((it, index) => ({ ...it, ...common, prefix: common.prefix + (index + 10).toString(36) }));
}

export interface Lab {
  /** `OVIRT_URL` and the rest, of the real engine. */
  env: Record<string, string>;
  sites: LabSite[];
  /** Holds the report, and what a later run needs to clean up after this one. */
  folder: string;
}

export function readLab(file: string, env: Record<string, string>): Lab {
  return { env, sites: sitesOf(readFileSync(file, "utf8"), file), folder: `${file.replace(/\.\w+$/, "")}.run` };
}
