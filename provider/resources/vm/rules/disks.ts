/** A VM's disks against its chipset, its controller and their storage, and whether it has one to boot from. */
import { formatPath, fromEngine, inputName, kinds } from "../../../lifecycle";
import { readOnlyProblem } from "../../storage/disk/layout";
import { fateOf, heldBy } from "../inputs/disks/plan";
import { inlineDisk, type InlineDisk } from "../inputs/disks/properties";
import { busProblem, discardProblem, MOST_DISKS } from "./buses";
import { settled, type Outcome } from "./outcome";

interface Fitted {
  /** Undefined for a disk that the program does not declare. */
  key?: string;
  old?: InlineDisk;
  disk: InlineDisk;
}

/** Undefined where the VM's disks cannot be known. */
async function disksOf({ step }: Outcome): Promise<Fitted[] | undefined> {
  const { known, current, changes } = step;
  const held = await heldBy(step);
  if (!held) return undefined;
  const declared = Object.entries(known.disks ?? {}).map(([key, entry]) => {
    const old = held.byKey[key];
    return { key, old, disk: { ...(old ?? { interface: "virtio", active: true }), ...entry } satisfies InlineDisk };
  });
  const leaving = changes
    .removedFrom("disks")
    .filter((key) => current && fateOf({ ...step, ...current }, key) !== "leave");
  const named = [...Object.keys(known.disks ?? {}), ...leaving].map((key) => held.byKey[key]?.id);
  const others = held.attachments.filter(({ id }) => !named.includes(id)).map((it) => fromEngine(inlineDisk, it));
  return [...declared, ...others.map((disk) => ({ old: disk, disk }))];
}

async function checkEntry(it: Outcome, key: string, { old, disk }: Fitted): Promise<void> {
  const { step, vm, cluster } = it;
  const of = (...inputs: string[]): string[] => inputs.map((input) => formatPath(["disks", key, input]));
  if (!it.knows(...of("name", "interface"))) return;
  const bus = [...of("interface"), "firmware", "virtioScsi", "os.type"];
  const asked = step.known.disks?.[key]?.interface;
  if (asked && it.touches(...bus)) {
    const isJoining = asked === "virtio_scsi" && (disk.active || it.touches(...of("interface")));
    const virtioScsi = isJoining ? (vm.virtioScsi ?? (await it.devices()).virtioScsi) : undefined;
    const board = { architecture: cluster?.cpu?.architecture, firmware: vm.firmware, osType: vm.os?.type, virtioScsi };
    const problem = busProblem(asked, board);
    if (problem) it.refuse(bus, `Disk ${key}: ${problem}`);
  }
  const readOnly = it.touches(...of("readOnly", "interface")) && readOnlyProblem(disk);
  if (readOnly) it.refuse(of("readOnly", "interface"), readOnly);
  const grows = old && (disk.size ?? 0) > (old.size ?? Infinity);
  if (grows && old.readOnly && disk.readOnly && it.touches(...of("size", "readOnly")))
    it.refuse(of("size"), "The engine does not grow a disk that is read-only.");
  if (step.current && old?.format === "raw" && disk.incrementalBackup && it.touches(...of("incrementalBackup")))
    it.refuse(of("incrementalBackup"), 'It needs a disk of format "cow", and this one is raw.');

  const isPlaced = it.knows(...of("storageDomain"), "storageDomain");
  const fallback = step.current && old ? undefined : step.known.storageDomain;
  const domainId = isPlaced ? step.known.disks?.[key]?.storageDomain || fallback || old?.storageDomain : undefined;
  const discard = of("passDiscard", "interface", "wipeAfterDelete", "storageDomain");
  if (disk.passDiscard && it.touches(...discard)) {
    const problem = discardProblem(
      disk.interface,
      await settled(step, kinds.storageDomain, domainId),
      disk.wipeAfterDelete,
    );
    if (problem) it.refuse(discard, problem);
  }
  if (!domainId || !it.touches(...of("storageDomain", "diskProfile"))) return;
  const profile = await settled(step, kinds.diskProfile, step.known.disks?.[key]?.diskProfile);
  if (profile?.storage_domain?.id && profile.storage_domain.id !== domainId)
    it.refuse(
      of("diskProfile", "storageDomain"),
      `The ${inputName("diskProfile")} ${profile.name} belongs to another domain.`,
    );
  const domain = await settled(step, kinds.storageDomain, domainId);
  if (domain?.backup && disk.active) it.cannotStart(of("storageDomain"), `${domain.name} is a domain for backups.`);
}

function checkTogether(it: Outcome, disks: Fitted[]): void {
  if (!it.knows("disks")) return;
  for (const [bus, most] of it.touches("disks") ? Object.entries(MOST_DISKS) : []) {
    if (disks.filter(({ disk }) => disk.interface === bus).length > most)
      it.refuse(["disks"], `A VM has at most ${most} disks with the interface "${bus}".`);
  }
  // The controller goes before the disks change.
  const onController = disks.find(({ old }) => old?.interface === "virtio_scsi" && old.active);
  if (it.step.current && onController && it.vm.virtioScsi === false && it.touches("virtioScsi")) {
    it.refuse(
      ["virtioScsi"],
      `Disk ${onController.old?.name} is plugged into the controller. Give it another interface in an earlier update.`,
    );
  }
  const booting = ["disks", "bootOrder"];
  // A new VM with no disk at all has a warning of its own, and a stopped one may be about to get an attachment.
  const isAwaited = disks.length === 0 && it.course !== "restarts";
  if (it.vm.bootOrder?.join() === "hd" && !disks.some(({ disk }) => disk.active) && !isAwaited && it.bears(...booting))
    it.cannotStart(booting, `It boots only from disk, and none of its ${inputName("disks")} is plugged in.`);
}

export async function checkDisks(it: Outcome): Promise<void> {
  const disks = await disksOf(it);
  if (!disks) return;
  for (const fitted of disks) if (fitted.key !== undefined) await checkEntry(it, fitted.key, fitted);
  checkTogether(it, disks);
}
