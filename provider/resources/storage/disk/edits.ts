/** Changes to a disk. Each locks it and ends later, so each waits for the disk before and for the result after. */
import type { Disk } from "../../../../model";
import { EngineError, isStillAtWork, type Accepted, type Engine } from "../../../api";
import { kinds, pathOf } from "../../../lifecycle";

/** Refusals that pass by themselves: the VM, the domain or the data center is between two states. */
export const IN_TRANSITION = new RegExp(
  [
    "VM is in (Powering ?Up|Powering ?Down|Wait ?For ?Launch|Reboot ?In ?Progress|Migrating ?(From|To)?|Image ?Locked|(Saving|Restoring) ?State) status",
    "Storage Domain's status is (Locked|Activating)",
  ].join("|"),
  "i",
);

export interface DiskWait {
  doing: string;
  /** The request that started the work. A disk whose creation failed stays locked, and only its job tells. */
  after?: Accepted;
  /** What must hold besides. A direct LUN has no status, so only this shows that its change was saved. */
  until?(disk: Disk): boolean | Promise<boolean>;
}

/** Waits until the disk is not locked. */
export function waitForDisk(engine: Engine, id: string, { until, ...options }: DiskWait): Promise<Disk> {
  return engine.waitFor(async () => {
    const path = pathOf(kinds.disk, id);
    // `get` throws the 404 that the wait explains by the failed job.
    const disk = (await engine.find("Disk", path)) ?? (await engine.get("Disk", path));
    if (disk.status === "illegal") {
      const events = options.after ? await engine.explain(options.after) : [];
      throw new Error([`The engine marks disk ${disk.alias} as illegal: its image is damaged.`, ...events].join("\n"));
    }
    return disk.status !== "locked" && ((await until?.(disk)) ?? true) && disk;
  }, options);
}

async function throwLoggedFailure(engine: Engine, request: Accepted, doing: string): Promise<void> {
  const detail = (await engine.explain(request)).filter((event) => /fail/i.test(event)).join("\n");
  if (detail) throw new EngineError({ kind: "job", doing, detail, correlationId: request.correlationId });
}

function shows(disk: Disk, sent: Disk): boolean {
  const { provisioned_size: size, disk_profile: profile, quota, sgio, ...plain } = sent;
  const held = new Map(Object.entries(disk));
  return (
    (size === undefined || (disk.provisioned_size ?? 0) >= size) &&
    (!profile?.id || disk.disk_profile?.id === profile.id) &&
    (!sgio || (disk.sgio ?? "disabled") === sgio) &&
    (!quota?.id || disk.quota?.id === quota.id) &&
    Object.entries(plain).every(([name, value]) => value === undefined || (held.get(name) || "") === (value || ""))
  );
}

/** A PUT of the disk's own values. With `vmId` it goes through the attachment, which every engine version takes. */
export async function updateDisk(engine: Engine, id: string, body: Disk, vmId?: string): Promise<Disk> {
  const disk = await waitForDisk(engine, id, { doing: `waiting for disk ${id} to be unlocked` });
  if (shows(disk, body)) return disk;
  const doing = `${body.provisioned_size === undefined ? "updating" : "growing"} disk ${disk.alias}`;
  const options = { doing, retryOn: IN_TRANSITION };
  const after = await (vmId
    ? engine.update("DiskAttachment", pathOf(kinds.diskAttachment, `${vmId}/${id}`), { disk: body }, options)
    : engine.update("Disk", pathOf(kinds.disk, id), body, options));
  // A direct LUN shows the change a few seconds before the engine lets go of it.
  const until = async (now: Disk): Promise<boolean> =>
    !!now.status || (shows(now, body) && !(await isStillAtWork(engine, after)));
  const saved = await waitForDisk(engine, id, { doing, after, until });
  // A failed change unlocks the disk too.
  if (!shows(saved, body)) await throwLoggedFailure(engine, after, doing);
  return saved;
}

/** Does nothing if the disk is large enough. */
export function growDisk(engine: Engine, id: string, size: number, vmId?: string): Promise<Disk> {
  return updateDisk(engine, id, { provisioned_size: size }, vmId);
}

/** Live if a running VM has the disk. Does nothing if it is there already. */
export async function moveDisk(engine: Engine, id: string, domainId: string, profileId?: string): Promise<Disk> {
  const path = pathOf(kinds.disk, id);
  const isThere = (disk: Disk): boolean => disk.storage_domains?.some((domain) => domain.id === domainId) ?? false;
  const disk = await waitForDisk(engine, id, { doing: `waiting for disk ${id} to be unlocked` });
  if (isThere(disk)) return disk;
  const doing = `moving disk ${disk.alias}`;
  const after = await engine.act(
    `${path}/move`,
    { storage_domain: { id: domainId }, disk_profile: profileId ? { id: profileId } : undefined },
    {
      doing,
      retryOn: IN_TRANSITION,
      tookEffect: async () => isThere(await waitForDisk(engine, id, { doing })),
    },
  );
  // A failed move ends in `ok` too, and a live one shows the disk as `ok` while it still has a snapshot to merge.
  const until = async (now: Disk): Promise<boolean> => {
    if (!isThere(now)) await throwLoggedFailure(engine, after, doing);
    return isThere(now) && !(await isStillAtWork(engine, after));
  };
  return waitForDisk(engine, id, { doing, after, until });
}
