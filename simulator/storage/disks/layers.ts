/** Every change to a disk's chain of volumes goes through here. */
import type { DiskFormat } from "../../../model";
import { defineState, newId, type Engine } from "../../core";
import type { DiskRecord, Layer } from "../../inventory/disks/records";
import { disks, layerChanged } from "../../inventory/disks/tables";

const EMPTY_QCOW_BYTES = 200_704;

const hostStorage = defineState(() => ({ sizeStep: 1 }));

/** Makes hosts round the sizes of volumes up to a multiple of `bytes`, as real ones do. */
export function roundVolumeSizes(engine: Engine, bytes: number): void {
  hostStorage(engine).sizeStep = bytes;
}

export function topLayer(disk: DiskRecord): Layer {
  const layer = disk.layers.at(-1);
  if (!layer) throw new Error(`The disk ${disk.id} has no layers.`);
  return layer;
}

export function sizeOf(disk: DiskRecord): number {
  return disk.layers.at(-1)?.size ?? disk.lun?.unit.size ?? 0;
}

export function layerOf(disk: DiskRecord, snapshotId: string): Layer | undefined {
  return disk.layers.find((layer) => layer.snapshotId === snapshotId);
}

export function newLayer(format: DiskFormat, sparse: boolean, size: number, parentId?: string): Layer {
  return { id: newId(), parentId, format, sparse, size, actualSize: 0 };
}

/** The host's report on a finished volume overwrites what was asked for. */
export function reportLayer(engine: Engine, layer: Layer): void {
  const { sizeStep } = hostStorage(engine);
  const least = layer.format === "cow" ? EMPTY_QCOW_BYTES : 0;
  layer.size = Math.ceil(layer.size / sizeStep) * sizeStep;
  layer.actualSize = layer.sparse ? Math.max(least, layer.actualSize) : layer.size;
  if (layer.format === "cow") layer.qcowVersion ??= "qcow2_v3";
}

/** Adds an empty layer, or one that holds a copy of `source`. */
export function addLayer(engine: Engine, disk: DiskRecord, layer: Layer, source?: Layer): Layer {
  disk.layers.push(layer);
  layerChanged.fire(
    engine,
    source ? { kind: "copied", disk, layer, sourceLayerId: source.id } : { kind: "created", disk, layer },
  );
  return layer;
}

/** Freezes the active layer for a snapshot, and puts an empty one on `parent`. */
export function freeze(engine: Engine, disk: DiskRecord, snapshotId: string, parent = topLayer(disk)): Layer {
  topLayer(disk).snapshotId = snapshotId;
  const layer = addLayer(engine, disk, newLayer("cow", true, parent.size, parent.id));
  reportLayer(engine, layer);
  return layer;
}

export function grow(engine: Engine, disk: DiskRecord, size: number): void {
  const layer = topLayer(disk);
  layer.size = size;
  reportLayer(engine, layer);
  layerChanged.fire(engine, { kind: "grown", disk, layer });
}

/** Ends a snapshot's hold on a layer: the one above is written down into it. */
export function merge(engine: Engine, disk: DiskRecord, layer: Layer): void {
  const removed = disk.layers.find((other) => other.parentId === layer.id);
  if (!removed) return;
  disk.layers = disk.layers.filter((other) => other !== removed);
  for (const other of disk.layers) if (other.parentId === removed.id) other.parentId = layer.id;
  layer.snapshotId = removed.snapshotId;
  layer.size = removed.size;
  reportLayer(engine, layer);
  layerChanged.fire(engine, { kind: "merged", disk, layer, removed });
}

/** Removes every layer that `top` does not rest on, and makes it the active one. */
export function keepChainOf(engine: Engine, disk: DiskRecord, top: Layer | undefined): void {
  const chain: Layer[] = [];
  for (let layer = top; layer; layer = disk.layers.find((other) => other.id === chain[0]?.parentId)) {
    chain.unshift(layer);
  }
  const removed = disk.layers.filter((layer) => !chain.includes(layer)).reverse();
  disk.layers = chain;
  if (top) top.snapshotId = undefined;
  for (const layer of removed) layerChanged.fire(engine, { kind: "removed", disk, layer });
}

export function lockDisk(disk: DiskRecord, task: string): void {
  disk.status = "locked";
  disk.task = task;
}

export function unlockDisk(disk: DiskRecord): void {
  disk.status = "ok";
  disk.task = undefined;
}

export function finishDisk(engine: Engine, disk: DiskRecord): void {
  const layer = disk.layers.at(-1);
  if (layer) reportLayer(engine, layer);
  unlockDisk(disk);
}

/** Drops the record and its data. Attachments are the caller's concern. */
export function eraseDisk(engine: Engine, disk: DiskRecord): void {
  keepChainOf(engine, disk, undefined);
  disks(engine).delete(disk.id);
}
