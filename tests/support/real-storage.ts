/** Puts real qcow2 chains, qemu-nbd and the ovirt-imageio daemon behind a simulator, as a host's vdsm would. */
import { type ChildProcess, execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import type { Engine } from "../../simulator";
import { type ImageStorage, type Ticket, useStorage } from "../../simulator/backup/storage";
import { topLayer } from "../../simulator/storage/disks/layers";
import type { DiskRecord, Layer, LayerChange } from "../../simulator/inventory/disks/records";
import { disks } from "../../simulator/inventory/disks/tables";
import { dataCenterIdOfDomain } from "../../simulator/inventory/infrastructure/queries";
import { domains } from "../../simulator/inventory/infrastructure/tables";
import { noise, qemuImg } from "./images";
import { freePort, startDaemon, stopDaemon } from "./processes";
import { Relay } from "./relay";
import { pythonTool } from "./tools";

const formatOf = (layer: Layer) => (layer.format === "cow" ? "qcow2" : "raw");

export class RealStorage implements ImageStorage {
  /** A scratch folder, removed with the simulator. */
  readonly folder = mkdtempSync(join(tmpdir(), "ovirt-"));
  /** Stands for a host's /rhev/data-center. */
  readonly storageRoot = join(this.folder, "data center");
  /** Stands for a proxy VM's /dev/disk/by-id. Its devices are regular files. */
  readonly deviceFolder = join(this.folder, "by-id");
  /** In front of the host's port 54322, and of the engine's port 54323. */
  host!: Relay;
  proxy!: Relay;
  /** Hands out the daemon's own port in place of the relay's. */
  direct = false;
  private port = 0;
  private daemon?: ChildProcess;
  private readonly volumes = new Map<string, { layer: Layer; diskId: string; bitmaps: Set<string> }>();
  private readonly servers = new Map<string, ChildProcess>();

  private constructor(private readonly engine: Engine) {}

  /** Call it before the simulator has disks. It ends when the simulator is closed. */
  static async behind({ engine }: { engine: Engine }) {
    const storage = new RealStorage(engine);
    engine.onClose(() => storage.stop());
    await storage.start();
    useStorage(engine, storage);
    return storage;
  }

  /** The file of the disk's active layer, for qemu-img. */
  imageOf(diskId: string) {
    return this.pathOf(topLayer(disks(this.engine).require(diskId)).id);
  }

  /** Writes noise as the guest would, through qemu, which keeps the dirty bitmaps. No seed means zeros. */
  write(diskId: string, offset: number, length: number, seed?: string | number) {
    const source = join(this.folder, "pattern");
    if (seed !== undefined) writeFileSync(source, noise(length, seed));
    const command = `write ${seed === undefined ? "-z" : `-s ${source}`} ${offset} ${length}`;
    const layer = topLayer(disks(this.engine).require(diskId));
    execFileSync("qemu-io", ["-f", formatOf(layer), "-t", "unsafe", "-c", command, this.pathOf(layer.id)]);
  }

  /** A raw copy of what the disk holds now. */
  copyOf(diskId: string) {
    const path = join(this.folder, `copy-${randomUUID()}`);
    qemuImg("convert", "-U", "-O", "raw", this.imageOf(diskId), path);
    return path;
  }

  apply(change: LayerChange) {
    const { layer, disk } = change;
    const path = this.pathOf(layer.id);
    if (change.kind === "removed") return this.remove(layer.id);
    if (change.kind === "merged") return this.merge(change.removed, layer, disk);
    if (change.kind === "grown") return void qemuImg("resize", "-f", formatOf(layer), path, String(layer.size));
    this.volumes.set(layer.id, { layer, diskId: disk.id, bitmaps: new Set() });
    this.link(disk);
    if (change.kind === "copied") {
      return void qemuImg("convert", "-U", "-O", formatOf(layer), this.pathOf(change.sourceLayerId), path);
    }
    const parent = this.volumes.get(layer.parentId ?? "");
    const backing = parent ? ["-u", "-b", parent.layer.id, "-F", formatOf(parent.layer)] : [];
    qemuImg("create", "-f", formatOf(layer), ...backing, path, String(layer.size));
    if (parent?.diskId === disk.id) for (const name of parent.bitmaps) this.track(layer.id, name);
  }

  plug(imageId: string, plugged: boolean) {
    const device = join(this.deviceFolder, `scsi-0QEMU_QEMU_HARDDISK_${this.volumes.get(imageId)!.diskId}`);
    if (plugged) qemuImg("convert", "-U", "-O", "raw", this.pathOf(imageId), device);
    else rmSync(device);
  }

  addBitmap(disk: DiskRecord, name: string) {
    this.track(topLayer(disk).id, name);
  }

  removeBitmap(disk: DiskRecord, name: string) {
    for (const { id } of disk.layers) {
      if (this.volumes.get(id)!.bitmaps.delete(name)) qemuImg("bitmap", "--remove", this.pathOf(id), name);
    }
  }

  async open(ticket: Ticket) {
    const { id, layer, view, direction } = ticket;
    const path = this.pathOf(layer.id);
    const grant = {
      size: view === "file" && direction === "download" ? statSync(path).size : ticket.size,
      timeout: 3600,
      ops: [direction === "upload" ? "write" : "read"],
      sparse: layer.sparse,
      dirty: Boolean(ticket.bitmap),
    };
    const url = view === "file" ? `file://${path}` : await this.serveNbd(ticket);
    const ownUrl = `https://127.0.0.1:${this.port}/images/${id}`;
    await this.control("PUT", id, { ...grant, uuid: id, url });
    await this.control("PUT", `proxy-${id}`, { ...grant, uuid: `proxy-${id}`, url: ownUrl });
    return {
      transferUrl: this.direct ? ownUrl : `https://127.0.0.1:${this.host.port}/images/${id}`,
      proxyUrl: `https://127.0.0.1:${this.proxy.port}/images/proxy-${id}`,
    };
  }

  async status(ticket: Ticket) {
    const { transferred, size, active, idle_time } = JSON.parse(await this.control("GET", ticket.id));
    return { transferred, complete: transferred === size, idleSeconds: active ? 0 : idle_time };
  }

  async close({ id }: Ticket) {
    // The daemon keeps a ticket while a connection has it open. Without its NBD server it is of no use anyway.
    for (const ticketId of [`proxy-${id}`, id]) await this.control("DELETE", ticketId).catch(() => {});
    await stopDaemon(this.servers.get(id));
    this.servers.delete(id);
    rmSync(this.pathOf(`overlay-${id}`), { force: true });
  }

  verify({ layer }: Ticket) {
    try {
      const info = JSON.parse(qemuImg("info", "--output=json", this.pathOf(layer.id)));
      const sound = info.format === formatOf(layer) && info["backing-filename"] === layer.parentId;
      return sound && info["virtual-size"] <= layer.size ? info["actual-size"] : undefined;
    } catch {
      return undefined;
    }
  }

  private pathOf(imageId: string) {
    return join(this.folder, "volumes", imageId);
  }

  private link(disk: DiskRecord) {
    const domain = domains(this.engine).require(disk.domainIds[0]);
    const images = join(this.storageRoot, dataCenterIdOfDomain(domain) ?? "", domain.id, "images");
    mkdirSync(images, { recursive: true });
    if (!existsSync(join(images, disk.id))) symlinkSync(this.pathOf(""), join(images, disk.id));
  }

  private remove(imageId: string) {
    rmSync(this.pathOf(imageId));
    this.volumes.delete(imageId);
  }

  private track(imageId: string, name: string) {
    qemuImg("bitmap", "--add", this.pathOf(imageId), name);
    this.volumes.get(imageId)!.bitmaps.add(name);
  }

  private merge(top: Layer, base: Layer, disk: DiskRecord) {
    qemuImg("commit", "-d", "-t", "unsafe", this.pathOf(top.id));
    const { bitmaps } = this.volumes.get(base.id)!;
    for (const name of base.format === "cow" ? this.volumes.get(top.id)!.bitmaps : []) {
      if (!bitmaps.has(name)) this.track(base.id, name);
      qemuImg("bitmap", "--merge", name, "-b", this.pathOf(top.id), "-F", "qcow2", this.pathOf(base.id), name);
    }
    for (const above of disk.layers.filter(({ parentId }) => parentId === base.id)) {
      qemuImg("rebase", "-u", "-b", base.id, "-F", formatOf(base), this.pathOf(above.id));
    }
    this.remove(top.id);
  }

  private async serveNbd({ id, layer, view, direction, bitmap }: Ticket) {
    const socket = join(this.folder, `${id.slice(0, 8)}.sock`);
    const path = bitmap ? this.overlayWith(bitmap, layer, id) : this.pathOf(layer.id);
    const image = { driver: formatOf(layer), file: { driver: "file", filename: path } };
    const args = ["--socket", socket, "--persistent", "--shared=8", "--allocation-depth"];
    args.push(...(direction === "download" ? ["--read-only"] : ["--discard=unmap", "--detect-zeroes=unmap"]));
    if (bitmap) args.push(`--bitmap=${bitmap}`);
    args.push(
      `json:${JSON.stringify(view === "layer" && layer.format === "cow" ? { ...image, backing: null } : image)}`,
    );
    this.servers.set(id, await startDaemon("qemu-nbd", args, () => existsSync(socket)));
    return `nbd:unix:${socket}`;
  }

  /** Each layer's bitmap has only that layer's writes, so they are merged in an empty layer on top. */
  private overlayWith(bitmap: string, layer: Layer, ticketId: string) {
    if (!this.volumes.get(layer.id)!.bitmaps.has(bitmap)) throw new Error(`Bitmap ${bitmap} does not exist.`);
    const path = this.pathOf(`overlay-${ticketId}`);
    qemuImg("create", "-f", "qcow2", "-b", layer.id, "-F", "qcow2", path);
    qemuImg("bitmap", "--add", path, bitmap);
    for (let at = this.volumes.get(layer.id); at?.bitmaps.has(bitmap); at = this.volumes.get(at.layer.parentId ?? "")) {
      qemuImg("bitmap", "--merge", bitmap, "-b", this.pathOf(at.layer.id), "-F", "qcow2", path, bitmap);
    }
    return path;
  }

  private control(method: string, ticketId: string, body?: object) {
    return new Promise<string>((resolve, reject) => {
      const options = { socketPath: join(this.folder, "control"), method, path: `/tickets/${ticketId}`, agent: false };
      request(options, (reply) => text(reply).then(reply.statusCode! < 300 ? resolve : reject, reject))
        .on("error", reject)
        .end(body && JSON.stringify(body));
    });
  }

  private async start() {
    const { folder } = this;
    for (const name of ["volumes", "by-id", "conf.d"]) mkdirSync(join(folder, name));
    for (const [name, pem] of Object.entries(this.engine.tls!)) writeFileSync(join(folder, `${name}.pem`), pem);
    this.port = await freePort();
    const settings = {
      daemon: { drop_privileges: false, systemd_enable: false, run_dir: folder, poll_interval: 0.05 },
      tls: {
        enable: true,
        key_file: `${folder}/key.pem`,
        cert_file: `${folder}/cert.pem`,
        ca_file: `${folder}/ca.pem`,
      },
      backend_http: { ca_file: `${folder}/ca.pem` },
      remote: { host: "127.0.0.1", port: this.port },
      local: { enable: false },
      control: { transport: "unix", socket: join(folder, "control"), remove_timeout: 0 },
      handlers: { keys: "stderr" },
      logger_root: { handlers: "stderr" },
    };
    const sections = Object.entries(settings).map(([name, values]) =>
      [`[${name}]`, ...Object.entries(values).map(([key, value]) => `${key} = ${value}`)].join("\n"),
    );
    writeFileSync(join(folder, "conf.d/test.conf"), sections.join("\n\n"));
    this.daemon = await startDaemon(pythonTool("ovirt-imageio"), ["-c", folder], (log) =>
      /Ready for requests/.test(log),
    );
    [this.host, this.proxy] = [await Relay.to(this.port), await Relay.to(this.port)];
  }

  private async stop() {
    for (const relay of [this.host, this.proxy]) relay?.close();
    await Promise.all([this.daemon, ...this.servers.values()].map(stopDaemon));
    rmSync(this.folder, { recursive: true, force: true });
  }
}
