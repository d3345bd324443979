import { z } from "zod";
import type { StorageDomain } from "../../model";
import { atLeast } from "../api";
import {
  decimal,
  defineLookup,
  fromEngine,
  integer,
  kinds,
  pathOf,
  propertiesOf,
  PropertyError,
  reference,
  text,
  type Context,
  type Some,
} from "../lifecycle";
import { hostArgument } from "./hosts";

const { required, optional, output } = propertiesOf();

const ISCSI_PORT = 3260;

const portal = {
  address: required(text({ pattern: /^\S+$/, accepts: "a host name or an address" }), {
    description: "The iSCSI portal.",
  }),
  port: optional(integer({ min: 1, max: 65535 }), { description: "The portal's port.", default: ISCSI_PORT }),
  username: optional(text(), { description: "The CHAP user." }),
  password: optional(text(), { description: "The CHAP password.", secret: true, writeOnly: true }),
};

const ofTarget = propertiesOf("IscsiDetails");
const target = z.object({
  target: ofTarget.output(text(), { description: "The target's IQN.", path: "target" }),
  address: ofTarget.output(text(), { description: "The portal that offers it.", path: "address" }),
  port: ofTarget.output(integer(), { description: "The portal's port.", path: "port" }),
});

export const getIscsiTargets = defineLookup({
  name: "getIscsiTargets",
  description: "Has a host discover the targets of an iSCSI portal. It logs in to none.",
  args: { host: hostArgument, ...portal },
  result: { items: output(z.array(target), { description: "The targets, once for each portal that offers them." }) },
  async call({ host, ...iscsi }, { engine }) {
    const { body } = await engine.act(
      `${pathOf(kinds.host, host)}/iscsidiscover`,
      { iscsi: { port: ISCSI_PORT, ...iscsi } },
      { doing: `discovering the iSCSI targets of ${iscsi.address}` },
    );
    return { items: (body.discovered_targets ?? []).map((it) => fromEngine(target, it)) };
  },
});

const ofLun = propertiesOf("LogicalUnit");
const sometimes = { always: false };
const lun = z.object({
  id: ofLun.output(text(), { description: "The id that a storage domain or a disk takes.", path: "id" }),
  type: ofLun.output(text(), { description: "iscsi or fcp." }),
  size: ofLun.output(decimal(), { description: "The size in bytes.", read: (it) => it.size ?? 0 }),
  status: ofLun.output(text(), { description: "free, used or unusable.", path: "status", ...sometimes }),
  number: ofLun.output(integer(), {
    description: "The LUN's number on its target.",
    path: "lun_mapping",
    ...sometimes,
  }),
  vendor: ofLun.output(text(), { description: "The vendor.", path: "vendor_id", ...sometimes }),
  product: ofLun.output(text(), { description: "The product.", path: "product_id", ...sometimes }),
  serial: ofLun.output(text(), { description: "The serial number.", path: "serial", ...sometimes }),
  paths: ofLun.output(integer(), { description: "How many paths lead to it.", path: "paths", ...sometimes }),
  address: ofLun.output(text(), { description: "The first iSCSI portal.", path: "address", ...sometimes }),
  port: ofLun.output(integer(), { description: "That portal's port.", path: "port", ...sometimes }),
  target: ofLun.output(text(), { description: "The iSCSI target.", path: "target", ...sometimes }),
  storageDomain: ofLun.output(text(), {
    description: "The id of the domain on it.",
    path: "storage_domain_id",
    ...sometimes,
  }),
  disk: ofLun.output(text(), { description: "The id of the disk that it is.", path: "disk_id", ...sometimes }),
});

export const getHostLuns = defineLookup({
  name: "getHostLuns",
  description: "Lists the iSCSI and Fibre Channel LUNs that a host sees.",
  args: {
    host: hostArgument,
    login: optional(z.object({ ...portal, target: required(text(), { description: "The target's IQN." }) }), {
      description: "An iSCSI target for the host to log in to first, in a preview too. The session stays open.",
    }),
  },
  result: { items: output(z.array(lun), { description: "The LUNs, by id." }) },
  async call({ host, login }, { engine }) {
    const path = pathOf(kinds.host, host);
    if (login)
      await engine.act(
        `${path}/iscsilogin`,
        { iscsi: { port: ISCSI_PORT, ...login } },
        { doing: `logging in to ${login.target}` },
      );
    const items = (await engine.list("HostStorage", `${path}/storage`)).flatMap(({ type, logical_units = [] }) =>
      logical_units.slice(0, 1).map((unit) => ({ ...fromEngine(lun, unit), type })),
    );
    return { items: items.sort((a, b) => String(a.id).localeCompare(String(b.id))) };
  },
});

const isoFile = z.object({
  id: output(text(), { description: "The file's name on an ISO domain; the disk's id on a data domain." }),
  name: output(text(), { description: "The name." }),
  storageDomain: output(reference(kinds.storageDomain), { description: "Where it lies." }),
});

async function isoFilesOn({ engine }: Context, { id, type }: StorageDomain): Promise<Some<z.output<typeof isoFile>>[]> {
  const path = pathOf(kinds.storageDomain, String(id));
  if (type === "iso") {
    // Floppy images lie there too.
    const files = (await engine.list("File", `${path}/files`)).filter(({ name }) => !/\.vfd$/i.test(name ?? ""));
    return files.map((file) => ({ id: file.id, name: file.name, storageDomain: id }));
  }
  if (type !== "data" || !atLeast(await engine.version(), "4.2")) return [];
  const disks = (await engine.list("Disk", `${path}/disks`)).filter((disk) => disk.content_type === "iso");
  return disks.map((disk) => ({ id: disk.id, name: disk.alias ?? disk.name, storageDomain: id }));
}

export const getIsoFiles = defineLookup({
  name: "getIsoFiles",
  description: "Lists the CD images: the files of ISO domains, and the ISO disks of data domains.",
  args: {
    storageDomain: optional(reference(kinds.storageDomain), { description: "Looks only on this domain." }),
    name: optional(text(), { description: "Only those with exactly this name." }),
  },
  result: { items: output(z.array(isoFile), { description: "The images, by name." }) },
  async call({ storageDomain, name }, context) {
    const all = await context.engine.list("StorageDomain", "storagedomains");
    const domains = all.filter(({ id }) => (storageDomain ?? id) === id);
    if (storageDomain !== undefined && domains.length === 0)
      throw new PropertyError("storageDomain", `There is no storage domain "${storageDomain}" that this user can see.`);
    const attached = domains.filter(({ status }) => status !== "unattached");
    const files = (await Promise.all(attached.map((domain) => isoFilesOn(context, domain)))).flat();
    const items = files.filter((file) => (name ?? file.name) === file.name);
    return { items: items.sort((a, b) => String(a.name).localeCompare(String(b.name))) };
  },
});
