import { open, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Engine } from "../../api/engine";
import { fileBytes, rawImage } from "../../api/transfer/image";
import { uninterrupted } from "../../api/transfer/transfer";
import { namesIn } from "../repository/files";
import { uuid } from "../repository/manifest";
import { takeSnapshot } from "./snapshot";
import type { DiskRequest, DiskResult, Run, Strategy } from "./strategy";

const DEVICE_FOLDER = "/dev/disk/by-id";
const FIRMWARE_UUID = "/sys/class/dmi/id/product_uuid";
/** A disk's serial number is its id, which virtio cuts to this length. */
const SERIAL_LENGTH = 20;
const DEVICE_TIMEOUT_MS = 120_000;

/** Attaches each disk of a snapshot to the VM that we run in, and reads it as a block device. Always full. */
export const diskAttachment: Strategy = async (run) => {
  const proxyVmId = await findProxy(run);
  return async () => {
    const snapshotId = await takeSnapshot(run);
    // A snapshot's own list of disks comes from its OVF, which has sizes only in whole GiB.
    const disks = await Promise.all(run.subject.disks.map(({ id }) => run.engine.get("Disk", `disks/${id}`)));
    const sizeOf = (diskId: string): number | undefined => disks.find(({ id }) => id === diskId)?.provisioned_size;
    return {
      leaves: {},
      readDisk: (disk) => readAttached(run, { proxyVmId, snapshotId, size: sizeOf(disk.id) }, disk),
    };
  };
};

export async function detachFromProxy(engine: Engine, attached: { proxyVmId: string; diskId: string }): Promise<void> {
  const path = `vms/${attached.proxyVmId}/diskattachments/${attached.diskId}`;
  if (!(await engine.find("DiskAttachment", path))) return;
  await engine.remove(path, { doing: "detaching a snapshot's disk from the proxy VM", query: { detach_only: true } });
}

async function findProxy({ engine, subject, settings }: Run): Promise<string> {
  const wanted = settings.proxy?.vm ?? (await readFile(FIRMWARE_UUID, "utf8").catch(() => "")).trim();
  const byId = uuid.safeParse(wanted).success ? await engine.find("Vm", `vms/${wanted.toLowerCase()}`) : undefined;
  const matches = byId ? [byId] : wanted ? await engine.named("Vm", "vms", wanted) : [];
  const [proxy] = matches;
  if (!proxy?.id || matches.length > 1) {
    const cause = settings.proxy?.vm
      ? `${matches.length} VMs are named ${wanted}`
      : "this machine is not recognised as one";
    throw new Error(
      `The disk_attachment strategy must run in a VM of this engine, and ${cause}. Give the proxy VM's id.`,
    );
  }
  if (proxy.id === subject.id) throw new Error(`The proxy VM ${proxy.name} cannot back itself up by disk_attachment.`);
  if (proxy.status !== "up")
    throw new Error(`The proxy VM ${proxy.name} is ${proxy.status}, so this does not run in it.`);
  return proxy.id;
}

async function readAttached(
  run: Run,
  { proxyVmId, snapshotId, size }: { proxyVmId: string; snapshotId: string; size?: number },
  disk: DiskRequest,
): Promise<DiskResult> {
  const { engine, journal } = run;
  const folder = run.settings.proxy?.deviceFolder ?? DEVICE_FOLDER;
  const findDevice = async (): Promise<string | undefined> => {
    const names = await namesIn(folder);
    const name = names.find((name) => name.includes(disk.id.slice(0, SERIAL_LENGTH)) && !/-part\d+$/.test(name));
    return name && join(folder, name);
  };
  if (!size) throw new Error(`The engine gives no size for disk ${disk.name}.`);
  // A device left from the last backup would give that backup's data again.
  await engine.waitFor(async () => !(await findDevice()), {
    doing: `waiting for an earlier device of disk ${disk.name} to leave ${folder}`,
    timeoutMs: DEVICE_TIMEOUT_MS,
  });

  const attached = { proxyVmId, diskId: disk.id };
  const collection = `vms/${proxyVmId}/diskattachments`;
  await journal.note({ attached });
  const opener = uninterrupted(engine);
  await opener.add(
    "DiskAttachment",
    collection,
    // Read-only, or the proxy's LVM and udev could change what is about to be read.
    {
      disk: { id: disk.id, snapshot: { id: snapshotId } },
      interface: "virtio_scsi",
      active: true,
      bootable: false,
      read_only: true,
    },
    {
      doing: `attaching disk ${disk.name} to the proxy VM`,
      lookUp: () => opener.find("DiskAttachment", `${collection}/${disk.id}`),
    },
  );
  const path = await engine.waitFor(findDevice, {
    doing: `waiting for disk ${disk.name} to appear in ${folder}, as it does inside the proxy VM`,
    timeoutMs: DEVICE_TIMEOUT_MS,
  });
  const device = await open(path, "r");
  await disk.copy(rawImage(fileBytes(device, path), size)).finally(() => device.close());
  await detachFromProxy(engine, attached);
  return { incremental: false, transferredBytes: size };
}
