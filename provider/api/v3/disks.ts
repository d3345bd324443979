/** API v3 has no attachments: a VM's disk carries what v4 puts on one. */
import type { Disk, DiskAttachment } from "../../../model";
import type { Accepted, AddOptions, Reply, WriteOptions } from "../engine";
import { type Context, type Route, route, unsupported, withoutQuery } from "../older/route";
import { looseTerm } from "../search";
import { atLeast } from "../versions";
import { flagIf, withValue } from "./documents";

/** Engine 3.1 knows only `name`, and all later ones take it for the alias. */
export function diskOf({
  id,
  disk,
  interface: bus,
  bootable,
  active,
  read_only,
  uses_scsi_reservation,
}: DiskAttachment): Disk {
  const { alias, ...own } = disk ?? {};
  return { id, ...own, name: alias ?? own.name, interface: bus, bootable, active, read_only, uses_scsi_reservation };
}

function attachmentOf(disk: Disk, owner: Pick<DiskAttachment, "vm" | "template">): DiskAttachment {
  const { id, interface: bus, bootable, active, read_only = false, uses_scsi_reservation, logical_name } = disk;
  return { id, interface: bus, bootable, active, read_only, uses_scsi_reservation, logical_name, disk, ...owner };
}

/** The engine picks the id, so after a lost reply the disk is the one of that name that was not there before. */
async function addDisk({ api, rest }: Context, path: string, disk: Disk, options: WriteOptions): Promise<Reply<Disk>> {
  const namesakes = async (): Promise<Disk[]> => {
    const search = path === "disks" && disk.name ? looseTerm("alias", disk.name) : undefined;
    const disks = await api.list("Disk", path, { search });
    return disks.filter(({ name }) => !disk.name || name === disk.name);
  };
  const known = new Set((await namesakes()).map(({ id }) => id));
  const lookUp = async (): Promise<Disk | undefined> => (await namesakes()).find(({ id }) => !known.has(id));
  const body: Disk = { ...disk, id: undefined, interface: disk.interface ?? "virtio", storage_type: undefined };
  const document = withValue(rest.dialect.encode("Disk", body), "size", disk.provisioned_size);
  return rest.add("Disk", path, body, { ...options, lookUp }, document);
}

/** The engine takes an existing disk as it is, so interface and boot flag are set afterwards, before plugging it. */
async function attach(
  context: Context,
  wanted: DiskAttachment,
  id: string,
  options: AddOptions<DiskAttachment>,
): Promise<Reply<Disk>> {
  const {
    api,
    rest,
    ids: [vm],
  } = context;
  const path = `vms/${vm}/disks/${id}`;
  const settings = { interface: wanted.interface, bootable: wanted.bootable ?? false };
  const floating = await rest.get("Disk", `disks/${id}`);
  const fits =
    (settings.interface ?? floating.interface) === floating.interface && settings.bootable === floating.bootable;
  const body = { id, active: fits && wanted.active === true, read_only: wanted.read_only };
  const lookUp = (): Promise<Disk | undefined> => rest.find("Disk", path);
  const { correlationId } = await rest.add("Disk", `vms/${vm}/disks`, body, { ...options, lookUp });
  if (!fits) {
    try {
      await rest.update("Disk", path, settings, options);
      if (wanted.active) await rest.act(`${path}/activate`, {}, options);
    } catch (error) {
      // As in v4, a refused attachment leaves none behind.
      await api.remove(`${context.path}/${id}`, { doing: options.doing }).catch(() => {});
      throw error;
    }
  }
  return { correlationId, body: await rest.get("Disk", path) };
}

export const DISK_ROUTES: Route[] = [
  route<Disk>({
    path: "disks",
    add: (context, { alias, ...disk }, options) =>
      addDisk(context, "disks", { ...disk, name: alias ?? disk.name }, options),
  }),
  route<Disk>({
    path: "storagedomains/*/disks",
    before: "3.3",
    async list({ rest, ids: [domain] }) {
      return (await rest.list("Disk", "disks")).filter((disk) => disk.storage_domains?.some(({ id }) => id === domain));
    },
  }),
  route<DiskAttachment>({
    path: "templates/*/diskattachments",
    async list({ rest, ids: [id] }) {
      return (await rest.list("Disk", `templates/${id}/disks`)).map((disk) => attachmentOf(disk, { template: { id } }));
    },
  }),
  route<DiskAttachment>({
    path: "vms/*/diskattachments",
    async list({ rest, ids: [id] }) {
      return (await rest.list("Disk", `vms/${id}/disks`)).map((disk) => attachmentOf(disk, { vm: { id } }));
    },
    async add(context, body, options) {
      const [id] = context.ids;
      const reply = await (body.disk?.id
        ? attach(context, body, body.disk.id, options)
        : addDisk(context, `vms/${id}/disks`, diskOf(body), options));
      return { ...reply, body: attachmentOf(reply.body, { vm: { id } }) };
    },
  }),
  route<DiskAttachment>({
    path: "vms/*/diskattachments/*",
    async update({ rest, version, ids: [vm, id] }, { active, ...body }, options) {
      const path = `vms/${vm}/disks/${id}`;
      const current = await rest.get("Disk", path);
      const changes = { ...diskOf(body), id: undefined };
      if ((changes.provisioned_size ?? 0) > (current.provisioned_size ?? 0) && !atLeast(version, "3.3")) {
        throw unsupported(options.doing, "Growing a disk", "3.3", version);
      }
      const plugs = active !== undefined && active !== current.active;
      const changesMore = Object.values(changes).some((value) => value !== undefined);
      let accepted: Accepted | undefined =
        plugs && !active ? await rest.act(`${path}/deactivate`, {}, options) : undefined;
      if (changesMore || !plugs) accepted = await rest.update("Disk", path, changes, options);
      if (plugs && active) accepted = await rest.act(`${path}/activate`, {}, options);
      const disk = await rest.get("Disk", path);
      return { correlationId: accepted?.correlationId ?? "", body: attachmentOf(disk, { vm: { id: vm } }) };
    },
    remove({ rest, ids: [vm, id] }, options) {
      // The defaults are opposite: v4 keeps the disk, and v3 destroys it unless the body says otherwise.
      const keepsDisk = String(options.query?.detach_only) !== "false";
      return rest.remove(`vms/${vm}/disks/${id}`, withoutQuery(options), flagIf(keepsDisk, "detach"));
    },
  }),
];
