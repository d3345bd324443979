/** The kinds of storage that a domain can lie on: an input each, of which a program gives one. */
import { z } from "zod";
import { ENUMS, type HostStorage, type LogicalUnit, type StorageDomain, type StorageType } from "../../../../model";
import {
  choice,
  fromEngine,
  integer,
  propertiesOf,
  text,
  toEngine,
  type Some,
  type ValuesOf,
} from "../../../lifecycle";

const { required, optional } = propertiesOf("HostStorage");

const ISCSI_PORT = 3260;
const FIXED = {
  change: "refuse",
  because: "The data would stay behind. Declare another domain, and move the disks to it.",
} as const;

type Text = z.ZodType<string>;

const hostName = (): Text => text({ pattern: /^[\w.:[\]-]+$/, accepts: "a host name or an IP address" });
const absolutePath = (): Text => text({ pattern: /^\//, accepts: "a path that begins with /" });

export function trimmed(path = ""): string {
  return path.replace(/(?<=.)\/+$/, "");
}

function address(description: string): z.ZodNonOptional<Text> {
  return required(hostName(), { description, path: "address", ...FIXED });
}

function path(schema: Text, description: string): z.ZodNonOptional<Text> {
  return required(schema, { description, path: "path", same: (a, b) => trimmed(a) === trimmed(b), ...FIXED });
}

function mountOptions(): z.ZodOptional<Text> {
  return optional(text({ maxLength: 500 }), {
    description: "More options for `mount`. A host takes a change when it next mounts the domain.",
    path: "mount_options",
  });
}

function luns(): z.ZodNonOptional<z.ZodArray<Text>> {
  return required(z.array(text({ pattern: /^\S+$/, accepts: "a LUN's id, as the host reports it" })), {
    description: "The ids of the LUNs. Adding one extends the active domain; none can be removed.",
    shared: true,
    changesWith: ["adopt"],
  });
}

const nfs = z.object({
  address: address("The NFS server."),
  path: path(absolutePath(), "The exported path."),
  version: optional(choice(ENUMS.NfsVersion), {
    description: "The protocol version.",
    path: "nfs_version",
    engineDefault: "auto",
  }),
  timeout: optional(integer({ min: 1, max: 6000 }), {
    description: "The tenths of a second before a request is sent again.",
    path: "nfs_timeo",
    keepWhenRemoved: true,
  }),
  retransmissions: optional(integer({ min: 0, max: 32767 }), {
    description: "How often a request is sent again before it fails.",
    path: "nfs_retrans",
    keepWhenRemoved: true,
  }),
  mountOptions: mountOptions(),
});

const gluster = z.object({
  address: address("A server of the volume. Name the others in `mountOptions`, as `backup-volfile-servers`."),
  path: path(text(), "The volume, such as `/data`."),
  mountOptions: mountOptions(),
});

const posix = z.object({
  path: path(text(), "What to mount: a device, or `server:/path`."),
  vfsType: required(text({ maxLength: 128 }), {
    description: "The file system, such as `ceph` or `gfs2`.",
    path: "vfs_type",
    ...FIXED,
  }),
  mountOptions: mountOptions(),
});

const local = z.object({ path: path(absolutePath(), "A directory on the host.") });

const iscsi = z.object({
  address: address("The portal's host name or address."),
  port: optional(integer({ min: 1, max: 65535 }), {
    description: "The portal's port.",
    path: "port",
    default: ISCSI_PORT,
    ...FIXED,
  }),
  target: required(text({ maxLength: 128 }), { description: "The target's IQN.", path: "target", ...FIXED }),
  username: optional(text(), {
    description: "The CHAP user. Every domain on this portal and target shares the account.",
    path: "username",
  }),
  password: optional(text(), {
    description: "The CHAP password. A host takes a change when it next logs in.",
    path: "password",
    secret: true,
    writeOnly: true,
  }),
  luns: luns(),
});

const fibreChannel = z.object({ luns: luns() });

const domain = propertiesOf("StorageDomain");
/** The blocks share the engine's one `storage` element, so this file maps them. */
const UNMAPPED = { read: (): undefined => undefined, write: (): StorageDomain => ({}), keepWhenRemoved: true };

export const backings = {
  nfs: domain.optional(nfs, { description: "An NFS export.", ...UNMAPPED }),
  gluster: domain.optional(gluster, { description: "A Gluster volume.", since: "3.3", ...UNMAPPED }),
  posix: domain.optional(posix, { description: "Any other shared file system.", ...UNMAPPED }),
  local: domain.optional(local, { description: "A directory on the host of a local data center.", ...UNMAPPED }),
  iscsi: domain.optional(iscsi, { description: "LUNs of an iSCSI target.", ...UNMAPPED }),
  fibreChannel: domain.optional(fibreChannel, { description: "Fibre Channel LUNs.", ...UNMAPPED }),
};

type Backings = Some<ValuesOf<typeof backings>>;
export type Backing = keyof typeof backings;

export const BACKINGS = ["nfs", "gluster", "posix", "local", "iscsi", "fibreChannel"] as const;
export const BLOCK_BACKINGS = ["iscsi", "fibreChannel"] as const;

export const STORAGE_TYPES: Record<Backing, StorageType> = {
  nfs: "nfs",
  gluster: "glusterfs",
  posix: "posixfs",
  local: "localfs",
  iscsi: "iscsi",
  fibreChannel: "fcp",
};

export function backingOf(values: Backings): Backing | undefined {
  return BACKINGS.find((name) => values[name] !== undefined);
}

export function unitsOf(storage: HostStorage | undefined): LogicalUnit[] {
  return storage?.volume_group?.logical_units ?? storage?.logical_units ?? [];
}

/** The engine stores `address:path` as one text, and splits it at the colon when it is read. */
export function locationOf({ address: server, path: place }: HostStorage): string {
  return trimmed(server ? `${server}:${place}` : place);
}

export function observeBacking({ storage = {} }: StorageDomain, declared: Backings | undefined): Backings {
  const units = unitsOf(storage);
  // The engine lists them in no fixed order.
  const ids = [...new Set(units.flatMap(({ id }) => id ?? []))].sort();
  // A user with no administrator role is not shown where a domain lies.
  if (!storage.path && units.length === 0) return {};
  switch (storage.type) {
    case "nfs":
      return { nfs: { version: "auto", ...fromEngine(nfs, storage) } };
    case "glusterfs":
      return { gluster: fromEngine(gluster, storage) };
    case "posixfs":
      return { posix: { ...fromEngine(posix, storage), path: locationOf(storage) } };
    case "localfs":
      return { local: fromEngine(local, storage) };
    case "fcp":
      return { fibreChannel: { luns: ids } };
    case "iscsi": {
      // A LUN is listed once for each path to it.
      const { address: portal, port = ISCSI_PORT, target } = declared?.iscsi ?? {};
      const paths = units.filter((one) => one.address === portal && one.target === target);
      const unit = paths.find((one) => one.port === port) ?? paths[0] ?? units[0] ?? {};
      return { iscsi: { ...fromEngine(iscsi, unit), luns: ids } };
    }
    default:
      return {};
  }
}

/** For block storage, with these LUNs; by default, all. */
export function storageFor(values: Backings, lunIds?: readonly string[]): HostStorage {
  const backing = backingOf(values) ?? "nfs";
  const type = STORAGE_TYPES[backing];
  const members = toEngine<HostStorage>(
    { nfs, gluster, posix, local, iscsi, fibreChannel }[backing],
    values[backing] ?? {},
  );
  if (backing !== "iscsi" && backing !== "fibreChannel") {
    return { type, ...members, ...(backing === "gluster" && { vfs_type: "glusterfs" }) };
  }
  const portal = backing === "iscsi" && { port: ISCSI_PORT, ...members };
  return { type, logical_units: (lunIds ?? values[backing]?.luns ?? []).map((id) => ({ ...portal, id })) };
}
