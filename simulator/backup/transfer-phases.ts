/** The engine's state machine for an image transfer, which moves one phase at each of its polls. */
import type { ImageTransferPhase } from "../../model";
import type { Operation } from "../core";
import { disks } from "../inventory/disks/tables";
import { lockDisk, reportLayer, unlockDisk } from "../storage/disks/layers";
import { removeDisksLater } from "../storage/disks/remove";
import { isOpen, KEPT_MS, transfers, workFails, type TransferRecord } from "./records";
import { storageOf } from "./storage";

const POLL: Operation = { name: "transferPhase", seconds: 2 };
/** The engine frees the disk a moment after the phase says that the transfer is over. */
const UNLOCK: Operation = { name: "transferUnlock", seconds: 0 };
const WATCH_MS = 1000;

const STEPS: Partial<Record<ImageTransferPhase, (transfer: TransferRecord) => void>> = {
  resuming: (transfer) => enter(transfer, "transferring"),
  cancelled_user: (transfer) => enter(transfer, "finalizing_cleanup"),
  cancelled_system: (transfer) => enter(transfer, "finalizing_failure"),
  finalizing_success: (transfer) => closeTicket(transfer, () => conclude(transfer)),
  finalizing_failure: (transfer) => closeTicket(transfer, () => finish(transfer, "finished_failure")),
  finalizing_cleanup: (transfer) =>
    closeTicket(transfer, () => {
      if (transfer.ticket.direction === "upload") transfer.disk.status = "illegal";
      enter(transfer, "finished_cleanup");
    }),
  finished_cleanup: (transfer) => finish(transfer, "finished_failure"),
};

/** Any phase may follow any other until the transfer has finished: the engine checks nothing else. */
export function enter(transfer: TransferRecord, phase: ImageTransferPhase): void {
  if (!isOpen(transfer) || transfer.phase === phase) return;
  transfer.phase = phase;
  if (phase === "transferring") return watch(transfer);
  transfer.request.engine.clock.after(POLL, () => {
    if (transfer.phase === phase) STEPS[phase]?.(transfer);
  });
}

/** The system pauses an upload that it has to stop, and cancels a download. */
export function stopBySystem(transfer: TransferRecord): void {
  enter(transfer, transfer.ticket.direction === "upload" ? "paused_system" : "cancelled_system");
}

function watch(transfer: TransferRecord): void {
  const { engine } = transfer.request;
  const { inactivity_timeout: limit = 0, timeout_policy: policy } = transfer.fixed;
  const look = async (): Promise<void> => {
    const status = await storageOf(engine).status(transfer.ticket);
    if (transfer.phase !== "transferring") return;
    transfer.transferred = status.transferred;
    transfer.active = status.idleSeconds === 0 && status.transferred > 0;
    if (transfer.ticket.direction === "download" && status.complete && status.idleSeconds > 1) {
      enter(transfer, "finalizing_success");
    } else if (limit === 0 || status.idleSeconds <= limit) watch(transfer);
    else if (policy === "legacy") stopBySystem(transfer);
    else enter(transfer, policy === "pause" ? "paused_system" : "cancelled_system");
  };
  engine.clock.afterMs(WATCH_MS, () => {
    if (transfer.phase !== "transferring") return;
    look().catch(() => transfer.phase === "transferring" && stopBySystem(transfer));
  });
}

function closeTicket(transfer: TransferRecord, then: () => void): void {
  const { engine } = transfer.request;
  const { phase } = transfer;
  const closing = storageOf(engine).close(transfer.ticket);
  const closed = (): void => {
    transfer.urls = undefined;
    transfer.active = false;
    if (transfer.phase === phase) then();
  };
  if (closing) closing.then(closed).catch((bug: unknown) => engine.reportBug(bug));
  else closed();
}

function conclude(transfer: TransferRecord): void {
  const { request, ticket, disk } = transfer;
  if (ticket.direction === "upload") {
    const refused = workFails(request, "verifyImage", disk.alias, disk.id);
    const actualSize = refused ? undefined : storageOf(request.engine).verify(ticket);
    if (actualSize === undefined) {
      disk.status = "illegal";
      return enter(transfer, "finalizing_failure");
    }
    ticket.layer.actualSize = actualSize;
    reportLayer(request.engine, ticket.layer);
  }
  finish(transfer, "finished_success");
}

function finish(transfer: TransferRecord, phase: "finished_success" | "finished_failure"): void {
  const { request, ticket, disk } = transfer;
  const { engine } = request;
  const succeeded = phase === "finished_success";
  const subject = `Image ${ticket.direction === "upload" ? "Upload" : "Download"} with disk ${disk.alias}`;
  const cancelled = transfer.phase === "finished_cleanup";
  transfer.phase = phase;
  if (succeeded) request.event({ code: 1032, description: `${subject} succeeded.` });
  else if (cancelled) request.event({ code: 1033, description: `${subject} was cancelled.` });
  else request.event({ code: 1034, severity: "error", description: `${subject} failed.` });

  disk.transferring = transfers(engine).by("disk", disk.id).some(isOpen);
  if (!succeeded && ticket.direction === "upload") {
    transfer.release();
    if (disks(engine).get(disk.id)) removeDisksLater(engine, [disk]);
  } else {
    if (locksDisk(transfer)) unlockDisk(disk);
    engine.clock.after(UNLOCK, transfer.release);
  }
  engine.clock.afterMs(succeeded ? KEPT_MS.succeeded : KEPT_MS.failed, () => transfers(engine).delete(transfer.id));
}

export function begin(transfer: TransferRecord): void {
  transfer.disk.transferring = true;
  if (locksDisk(transfer)) lockDisk(transfer.disk, "TransferImage");
}

/** The status that a disk shows is that of its active layer. */
function locksDisk({ ticket, backupId }: TransferRecord): boolean {
  return !backupId && !ticket.layer.snapshotId;
}
