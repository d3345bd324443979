import type { ImageTransfer, ImageTransferPhase } from "../../model";
import {
  badRequest,
  bare,
  conflict,
  created,
  done,
  incomplete,
  list,
  newId,
  ok,
  ref,
  type Engine,
  type Part,
  type Request,
  type Router,
} from "../core";
import type { DiskRecord, Layer } from "../inventory/disks/records";
import { disks } from "../inventory/disks/tables";
import { dataCenterIdOfDomain, hostsOfDataCenter, isBlock } from "../inventory/infrastructure/queries";
import { domains } from "../inventory/infrastructure/tables";
import { assertDisksUsable, isPluggedLive } from "../inventory/vms/guards";
import { vms, vmsOf } from "../inventory/vms/tables";
import { layerOf, topLayer } from "../storage/disks/layers";
import { assertDomainsActive } from "../storage/disks/rules";
import { backups, transfers, workFails, type BackupRecord, type TransferRecord } from "./records";
import { storageOf, type Ticket } from "./storage";
import { begin, enter, stopBySystem } from "./transfer-phases";

const ACTION = "transfer Virtual Disk";
const DEFAULT_INACTIVITY_SECONDS = 60;
const QCOW_OVERHEAD = { factor: 1.1, header: 1024 * 1024 };

const PHASE_AFTER: Record<string, ImageTransferPhase | undefined> = {
  finalize: "finalizing_success",
  cancel: "cancelled_user",
  pause: "paused_user",
  resume: "resuming",
  extend: undefined,
};

function routes(router: Router): void {
  router.get("imagetransfers", ({ engine }) => list("ImageTransfer", transfers(engine).all().map(render)));
  router.post("imagetransfers", async (request) => created("ImageTransfer", render(await open(request))));
  router.get("imagetransfers/:id", (request) =>
    ok("ImageTransfer", render(transfers(request.engine).require(request.param("id")))),
  );
  for (const [action, phase] of Object.entries(PHASE_AFTER)) {
    router.action(`imagetransfers/:id/${action}`, (request) => {
      const transfer = transfers(request.engine).get(request.param("id"));
      if (action === "resume" && transfer && !transfer.phase.startsWith("paused")) {
        throw bare(conflict("Cannot resume image transfer as it's not in a paused state."));
      }
      if (transfer && phase) enter(transfer, phase);
      return done();
    });
  }
}

function render({ id, fixed, phase, urls, transferred, active }: TransferRecord): ImageTransfer {
  return { id, ...fixed, phase, transferred, active, transfer_url: urls?.transferUrl, proxy_url: urls?.proxyUrl };
}

async function open(request: Request): Promise<TransferRecord> {
  const { engine } = request;
  const sent = request.body("ImageTransfer");
  const direction = sent.direction ?? "upload";
  const { disk, named } = findImage(engine, sent);
  assertDomainsActive(engine, ACTION, [disk]);
  const backup = sent.backup?.id ? readyBackup(engine, sent) : undefined;
  if (!backup) assertTransferable(engine, disk, named, direction);
  const layer = (backup?.snapshotId && layerOf(disk, backup.snapshotId)) || named;

  const guestView = backup !== undefined || sent.format === "raw";
  const ticket: Ticket = {
    id: newId(),
    layer,
    direction,
    view: guestView ? (sent.shallow ? "layer" : "guest") : "file",
    size: guestView || layer.format === "raw" ? layer.size : qcow2Room(engine, disk, layer),
    bitmap: backup?.modes.get(disk.id) === "incremental" ? backup.fromCheckpointId : undefined,
  };
  const transfer = transfers(engine).put({
    id: newId(),
    request,
    disk,
    ticket,
    backupId: backup?.id,
    phase: "initializing",
    transferred: 0,
    active: false,
    release: backup ? () => {} : holdLocks(engine, disk, sent.snapshot !== undefined),
    fixed: {
      direction,
      format: sent.format ?? layer.format,
      inactivity_timeout: sent.inactivity_timeout ?? DEFAULT_INACTIVITY_SECONDS,
      timeout_policy: sent.timeout_policy ?? "legacy",
      shallow: sent.shallow ?? false,
      host: ref(vms(engine).get(backup?.vmId)?.run?.hostId ?? sent.host?.id ?? anyHostId(engine, disk)),
      image: { id: disk.id },
    },
  });
  begin(transfer);
  const refused = workFails(request, "startTransfer", disk.alias, disk.id);
  transfer.urls = refused
    ? undefined
    : await storageOf(engine)
        .open(ticket)
        .catch(() => undefined);
  if (transfer.phase !== "initializing") await storageOf(engine).close(ticket);
  else if (transfer.urls) enter(transfer, "transferring");
  else {
    const description = "Transfer was stopped by system. Reason: failed to create a signed image ticket.";
    request.event({ code: 1061, severity: "error", description });
    stopBySystem(transfer);
  }
  return transfer;
}

function findImage(engine: Engine, sent: ImageTransfer): { disk: DiskRecord; named: Layer } {
  const [diskId, layerId] = [(sent.disk ?? sent.image)?.id, sent.snapshot?.id];
  if (!diskId && !layerId) throw incomplete("ImageTransfer", "disk.id|image.id|snapshot.id", "add");
  const disk = diskId
    ? disks(engine).get(diskId)
    : disks(engine).find(({ layers }) => layers.some(({ id }) => id === layerId));
  if (!disk || disk.lun) throw badRequest(`Cannot ${ACTION}. The specified disk does not exist.`);
  return { disk, named: (!diskId && disk.layers.find(({ id }) => id === layerId)) || topLayer(disk) };
}

function readyBackup(engine: Engine, sent: ImageTransfer): BackupRecord {
  const backup = backups(engine).get(sent.backup?.id);
  if (!backup) throw badRequest(`Cannot ${ACTION}. The specified VM backup does not exist.`);
  if (backup.phase !== "ready") {
    throw conflict(
      `Cannot ${ACTION}. The VM backup is not in READY phase, backup phase is ${backup.phase.toUpperCase()}.`,
    );
  }
  if (sent.format === "cow")
    throw badRequest(`Cannot ${ACTION}. The specified format is not applicable for VM backup.`);
  return backup;
}

/** Downloads share their lock on the disk; an upload has it alone. */
function assertTransferable(engine: Engine, disk: DiskRecord, layer: Layer, direction: Ticket["direction"]): void {
  if (direction === "upload" || !disk.transferring) engine.locks.assertFree(ACTION, disk.id);
  const running = layer.snapshotId ? [] : vmsOf(engine, disk).filter((vm) => isPluggedLive(vm, disk.id));
  if (running.length > 0) {
    const names = running.map((vm) => vm.settings.name).join(",");
    throw conflict(`Cannot ${ACTION}. The disk ${disk.alias} is plugged to non-Down VMs: ${names}`);
  }
  assertDisksUsable(ACTION, [disk]);
}

function holdLocks(engine: Engine, disk: DiskRecord, withVms: boolean): () => void {
  const keys = [disk.id, ...(withVms ? disk.vmIds : [])];
  const releases = keys.map((key) => engine.locks.hold(key, `Disk ${disk.alias} is being transferred.`));
  return () => releases.forEach((release) => release());
}

function qcow2Room(engine: Engine, disk: DiskRecord, layer: Layer): number {
  if (isBlock(domains(engine).require(disk.domainIds[0]))) return layer.actualSize;
  return Math.ceil(layer.size * QCOW_OVERHEAD.factor) + QCOW_OVERHEAD.header;
}

function anyHostId(engine: Engine, disk: DiskRecord): string | undefined {
  const dataCenterId = dataCenterIdOfDomain(domains(engine).require(disk.domainIds[0]));
  return hostsOfDataCenter(engine, dataCenterId).find(({ status }) => status === "up")?.id;
}

export const part: Part = { routes };
