import { defineState, type Engine } from "../../core";
import { layerChanged, layerPlugged } from "../../inventory/disks/tables";
import { BuiltInStorage } from "./built-in";
import type { ImageStorage } from "./image-storage";

export type { ImageStorage, Ticket, TicketStatus } from "./image-storage";

const chosen = defineState<{ storage: ImageStorage }>((engine) => ({ storage: new BuiltInStorage(engine) }));

export function storageOf(engine: Engine): ImageStorage {
  return chosen(engine).storage;
}

/** Puts other storage, such as real qcow2 files, behind an engine that has no disks yet. */
export function useStorage(engine: Engine, storage: ImageStorage): void {
  chosen(engine).storage = storage;
}

layerChanged.on((engine, change) => storageOf(engine).apply(change));
layerPlugged.on((engine, imageId, plugged) => storageOf(engine).plug(imageId, plugged));
