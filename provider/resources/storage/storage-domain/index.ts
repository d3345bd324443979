import type { StorageDomain } from "../../../../model";
import {
  defineResource,
  kinds,
  listed,
  orNone,
  PropertyError,
  removing,
  stillHolds,
  type DeleteStep,
  type Some,
  type UpdateStep,
} from "../../../lifecycle";
import { addDomain } from "./add";
import { backingOf, BLOCK_BACKINGS, observeBacking, storageFor, unitsOf } from "./backings";
import { checkPortal, isAtRest, plan, validate } from "./checks";
import { contentsOfDomain, dormantContentsOf } from "./contents";
import { awaitWorkingHost, workingHost } from "./hosts";
import { domainsIn, Membership } from "./membership";
import { properties, type DomainValues } from "./properties";
import { inStorageTurn } from "./turns";

type Step = UpdateStep<StorageDomain, DomainValues>;

function attachedTo({ data_centers = [] }: StorageDomain): string[] {
  return data_centers.flatMap(({ id }) => id ?? []);
}

function declaredIn({ dataCenter, sharedWith = [] }: Some<DomainValues>): string[] {
  return [dataCenter, ...sharedWith].flatMap((id) => id || []);
}

async function leaveFormer(step: Step): Promise<void> {
  const { entity, wanted, before, label } = step;
  if (wanted.dataCenter === undefined) return;
  // An ISO domain may also serve data centers that the program knows nothing of.
  const own = attachedTo(entity).filter((id) => entity.type !== "iso" || declaredIn(before).includes(id));
  for (const dataCenter of own.filter((id) => !declaredIn(wanted).includes(id))) {
    await awaitWorkingHost(step, { dataCenter });
    if ((await new Membership(step, dataCenter, entity).leave({ erase: false })) !== "stuck") continue;
    throw new PropertyError("dataCenter", `Before engine 4.2, ${label} cannot leave as its data center's last domain.`);
  }
}

async function addLuns(step: Step): Promise<void> {
  const { wanted, actual } = step;
  for (const block of BLOCK_BACKINGS) {
    const added = wanted[block]?.luns.filter((id) => !actual[block]?.luns?.includes(id)) ?? [];
    if (added.length === 0) continue;
    const host = await awaitWorkingHost(step, {
      host: wanted.host,
      dataCenter: wanted.dataCenter ?? actual.dataCenter,
    });
    const storage = { ...storageFor(wanted, added), override_luns: wanted.overwriteLuns || undefined };
    await step.put({ host: { id: host.id }, storage });
  }
}

/** Mount options and CHAP accounts belong to the domain's connection. The domain's own PUT ignores them. */
async function updateConnection(step: Step): Promise<void> {
  const { engine, path, label, wanted, actual, changes, inform } = step;
  const backing = backingOf(wanted);
  if (!backing || !changes.where((change) => change.path[1] !== "luns").has(backing)) return;
  const storage = storageFor(wanted);
  const [portal] = unitsOf(storage);
  const { mount_options, nfs_version, nfs_timeo, nfs_retrans } = storage;
  const body = portal
    ? { username: portal.username, password: portal.password }
    : { mount_options, nfs_version, nfs_timeo, nfs_retrans };
  const connections = await engine.list("StorageConnection", `${path}/storageconnections`);
  // Forced and with no host, the engine only stores the change, so the domain stays in service. For Gluster it needs
  // a host, and would then mark even an active domain as in maintenance.
  const placement = { host: wanted.host, dataCenter: wanted.dataCenter ?? actual.dataCenter };
  const host = backing === "gluster" ? { id: (await awaitWorkingHost(step, placement)).id } : undefined;
  for (const { id, address, path: place } of connections.filter(({ target }) => target === portal?.target)) {
    // Left out, an NFS server's IPv6 address would be cut at its first colon.
    const location = backing === "nfs" && { address, path: place };
    await engine.update(
      "StorageConnection",
      `storageconnections/${id}`,
      { ...body, ...location, host },
      {
        doing: `updating the connection of ${label}`,
        query: { force: !host },
      },
    );
  }
  inform(`Each host takes the new settings when it next connects to ${label}, such as after maintenance.`);
}

async function checkMayGo(step: DeleteStep<StorageDomain, DomainValues>): Promise<void> {
  const { engine, directory, entity, declared, actual, label } = step;
  const foreign = attachedTo(entity).filter((id) => !declaredIn(declared).includes(id));
  if (entity.type === "iso" && declared.dataCenter && foreign.length > 0) {
    const names = await Promise.all(foreign.map(async (id) => `${await directory.nameById(kinds.dataCenter, id)}`));
    throw new Error(
      `Refusing to remove ${label}, which also serves data center ${listed(names)}. Detach it there first.`,
    );
  }
  const dormant = declared.formatOnDelete && actual.status === "active" ? await dormantContentsOf(engine, entity) : [];
  if (dormant.length > 0) throw stillHolds(`and format ${label}`, dormant);
}

export const storageDomain = defineResource({
  name: "StorageDomain",
  description:
    "A storage domain on NFS, Gluster, another POSIX file system, a host's own disk, iSCSI or Fibre Channel. " +
    "Deleting one leaves its storage as it is, unless `formatOnDelete` is set.",
  kind: kinds.storageDomain,
  roles: ["domain"],
  scope: ["dataCenter"],
  timeoutMinutes: 120,
  properties,
  validate,
  plan,

  async observe(entity, step): Promise<Some<DomainValues>> {
    const { declared } = step;
    const attached = attachedTo(entity);
    const isOwn = (id: string): boolean => entity.type !== "iso" || id === (declared?.dataCenter ?? id);
    const dataCenter = attached.find(isOwn);
    const own = attached.filter((id) => id === dataCenter || declared?.sharedWith?.includes(id));
    const lists = await Promise.all(own.map((id) => orNone(domainsIn(step, id))));
    const statuses = lists.map((list) => list.find(({ id }) => id === entity.id)?.status);
    const status = statuses.find((one) => one !== (declared?.state ?? "active")) ?? statuses[0] ?? entity.status;
    return {
      ...observeBacking(entity, declared),
      dataCenter,
      sharedWith: attached.filter((id) => id !== dataCenter),
      status,
      // A domain that is attached nowhere has no state to be out of.
      state: status === "maintenance" ? status : status === "active" || own.length === 0 ? "active" : undefined,
    };
  },

  create: addDomain,

  async update(step) {
    const { entity, wanted, changes, creating } = step;
    // Renaming and extending need an active domain.
    const edit = async (): Promise<void> => {
      await step.put();
      await addLuns(step);
    };
    const endsUnattached = wanted.dataCenter === "";
    if (endsUnattached) await edit();
    await leaveFormer(step);
    const places = wanted.dataCenter === undefined ? attachedTo(entity) : declaredIn(wanted);
    const memberships = places.map((id) => new Membership(step, id, entity));
    const joins = places.some((id) => !attachedTo(entity).includes(id));
    const state = wanted.state ?? (creating || joins ? "active" : undefined);
    const mustRestFirst = wanted.gluster !== undefined && !isAtRest(step.actual);
    if (!mustRestFirst) await updateConnection(step);
    for (const membership of memberships) {
      await membership.join(state);
      if (state === "active") await membership.reach(state);
    }
    if (!endsUnattached) await edit();
    if (state === "maintenance" && (joins || changes.has("state"))) {
      for (const membership of memberships) await membership.reach(state);
    }
    if (mustRestFirst) await updateConnection(step);
    if (creating && wanted.iscsi) checkPortal(step.label, wanted, (await step.again()).actual);
  },

  // No disk is replaced along with its domain.
  async planReplace({ engine, entity, label, deletesFirst }) {
    const contents = deletesFirst && attachedTo(entity).length > 0 ? await contentsOfDomain(engine, entity) : [];
    if (contents.length > 0) throw stillHolds(label, contents);
  },

  deletesAfter: ({ entity }) =>
    attachedTo(entity).length > 0 ? { awaited: "VMs and disks to be removed", steps: removing("workload") } : undefined,

  async delete(step) {
    const { entity, declared, label } = step;
    const format = declared.formatOnDelete ?? false;
    await checkMayGo(step);
    for (const dataCenter of attachedTo(entity)) {
      const departure = await new Membership(step, dataCenter, entity).leave({ erase: format });
      if (departure === "removed") return;
      if (departure !== "stuck") continue;
      return step.warn(
        `Before engine 4.2, a data center keeps its last domain. The ${label} stays attached, in maintenance and ` +
          "not formatted. Its record goes when the data center is removed.",
      );
    }
    const dataCenter = attachedTo(entity)[0] ?? declared.dataCenter;
    await inStorageTurn(step, dataCenter, async () => {
      const host = await workingHost(step, { host: declared.host, dataCenter });
      if (!host && format) throw new PropertyError("host", `Formatting ${label} needs a host that is up.`);
      await step.remove({ query: host ? { host: host.id, format } : { destroy: true } });
    });
  },
});
