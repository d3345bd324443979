import type { Engine } from "../../core";
import type { DiskRecord, Layer, LayerChange } from "../../inventory/disks/records";
import { CLUSTER, ClusterFile, Volume, type Cluster, type Content } from "./clusters";
import { serveImages, type Extent, type ServedImage } from "./image-server";
import type { ImageStorage, Ticket, TicketStatus } from "./image-storage";
import { asQcow2, unpackQcow2 } from "./qcow2";

/** Keeps disks' data and serves image transfers with no outside program. */
export class BuiltInStorage implements ImageStorage {
  private readonly file = new ClusterFile();
  private readonly volumes = new Map<string, { layer: Layer; volume: Volume }>();
  private readonly bitmaps = new Map<string, number>();
  private readonly served = new Map<string, ServedImage>();
  /** qcow2 files that arrived as they are, until the host checks them. */
  private readonly uploadedFiles = new Map<string, Volume>();
  private servers: Promise<string[]> | undefined;

  constructor(private readonly engine: Engine) {
    engine.onClose(() => this.file.close());
  }

  apply(change: LayerChange): void {
    const { layer } = change;
    if (change.kind === "removed") return void this.volumes.delete(layer.id);
    if (change.kind === "created" || change.kind === "copied") {
      const volume = new Volume(this.file, layer.size, this.volumes.get(layer.parentId ?? "")?.volume);
      this.volumes.set(layer.id, { layer, volume });
    }
    const volume = this.volumeOf(layer.id);
    volume.size = layer.size;
    const absorb = (clusters: Map<number, Cluster>): void =>
      clusters.forEach((one, index) => volume.clusters.set(index, one));
    if (change.kind === "copied") absorb(this.volumeOf(change.sourceLayerId).flattened());
    if (change.kind === "merged") {
      const removed = this.volumeOf(change.removed.id);
      absorb(removed.clusters);
      for (const other of this.volumes.values()) if (other.volume.parent === removed) other.volume.parent = volume;
      this.volumes.delete(change.removed.id);
    }
  }

  /** No guest runs here that could read a device. */
  plug(): void {}

  addBitmap(_disk: DiskRecord, name: string): void {
    this.bitmaps.set(name, this.file.serial);
  }

  removeBitmap(_disk: DiskRecord, name: string): void {
    this.bitmaps.delete(name);
  }

  async open(ticket: Ticket): Promise<{ transferUrl: string; proxyUrl: string }> {
    const { engine, served } = this;
    const usage = { touched: new Set<number>(), running: 0, lastUsed: engine.clock.now() };
    served.set(ticket.id, { ...(ticket.view === "file" ? this.asFile(ticket) : this.asDisk(ticket)), ...usage });
    const [host, proxy] = await (this.servers ??= Promise.all([
      serveImages(engine, served),
      serveImages(engine, served),
    ]));
    return { transferUrl: `${host}/${ticket.id}`, proxyUrl: `${proxy}/${ticket.id}` };
  }

  async status(ticket: Ticket): Promise<TicketStatus> {
    const image = this.served.get(ticket.id);
    if (!image) throw new Error(`There is no ticket ${ticket.id}.`);
    const transferred = Math.min(image.content.size, image.touched.size * CLUSTER);
    const idleMs = image.running > 0 ? 0 : this.engine.clock.now().getTime() - image.lastUsed.getTime();
    return { transferred, complete: transferred === image.content.size, idleSeconds: Math.floor(idleMs / 1000) };
  }

  close(ticket: Ticket): void {
    this.served.delete(ticket.id);
  }

  verify(ticket: Ticket): number | undefined {
    const volume = this.volumeOf(ticket.layer.id);
    const file = this.uploadedFiles.get(ticket.id);
    this.uploadedFiles.delete(ticket.id);
    if (file && file.clusters.size > 0) {
      volume.clusters.clear();
      if (!unpackQcow2(file, volume)) return undefined;
    }
    return volume.allocated;
  }

  private volumeOf(imageId: string): Volume {
    const found = this.volumes.get(imageId);
    if (!found) throw new Error(`There is no volume ${imageId}.`);
    return found.volume;
  }

  private asDisk({ layer, view, direction, bitmap }: Ticket): View {
    const volume = this.volumeOf(layer.id);
    const since = this.bitmaps.get(bitmap ?? "");
    if (bitmap && since === undefined) throw new Error(`There is no bitmap ${bitmap}.`);
    const shallow: Content = { size: volume.size, cluster: (index) => this.file.load(volume.clusters.get(index)) };
    return {
      content: view === "layer" ? shallow : volume,
      target: direction === "upload" ? volume : undefined,
      maxWriters: 8,
      extents(context) {
        const clusters = view === "layer" ? volume.clusters : volume.flattened();
        if (context !== "dirty")
          return extentsOf(volume.size, clusters, (one) => ({ hole: !one && layer.format === "cow" }));
        if (since === undefined) return undefined;
        return extentsOf(volume.size, clusters, (one) => ({ dirty: (one?.serial ?? 0) > since }));
      },
    };
  }

  private asFile({ id, layer, direction, size }: Ticket): View {
    let content: Content = this.volumeOf(layer.id);
    let target = direction === "upload" ? this.volumeOf(layer.id) : undefined;
    if (layer.format === "cow" && target) {
      content = target = new Volume(this.file, size);
      this.uploadedFiles.set(id, target);
    } else if (layer.format === "cow") {
      const parent = this.volumes.get(layer.parentId ?? "")?.layer;
      content = asQcow2(
        this.volumeOf(layer.id),
        parent && { name: parent.id, format: parent.format === "cow" ? "qcow2" : "raw" },
      );
    }
    const whole = [{ start: 0, length: content.size, zero: false, hole: false }];
    return { content, target, maxWriters: 1, extents: (context) => (context === "dirty" ? undefined : whole) };
  }
}

type View = Pick<ServedImage, "content" | "target" | "maxWriters" | "extents">;

function extentsOf(
  size: number,
  clusters: ReadonlyMap<number, Cluster>,
  flagsOf: (cluster: Cluster | undefined) => Pick<Extent, "hole" | "dirty">,
): Extent[] {
  const extents: Extent[] = [];
  let position = 0;
  const extendTo = (end: number, cluster: Cluster | undefined): void => {
    const next = {
      start: position,
      length: Math.min(end, size) - position,
      zero: cluster?.slot === undefined,
      ...flagsOf(cluster),
    };
    const last = extents.at(-1);
    if (next.length <= 0) return;
    if (last?.zero === next.zero && last.hole === next.hole && last.dirty === next.dirty) last.length += next.length;
    else extents.push(next);
    position += next.length;
  };
  for (const [index, cluster] of [...clusters].sort(([a], [b]) => a - b)) {
    extendTo(index * CLUSTER, undefined);
    extendTo((index + 1) * CLUSTER, cluster);
  }
  extendTo(size, undefined);
  return extents;
}
