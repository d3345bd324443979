import type { DiskRecord, Layer, LayerChange } from "../../inventory/disks/records";

/** The right to move one layer's data, as the engine hands it to a host's image daemon. */
export interface Ticket {
  id: string;
  layer: Layer;
  direction: "upload" | "download";
  /** `guest` is the disk as its guest sees it; `layer` the same without the layers below; `file` the volume as it is. */
  view: "guest" | "layer" | "file";
  /** How far a client may read or write. A qcow2 file's download ends where the file does. */
  size: number;
  /** The checkpoint since which changed blocks are reported. */
  bitmap?: string;
}

export interface TicketStatus {
  transferred: number;
  /** Every byte has been read or written. */
  complete: boolean;
  idleSeconds: number;
}

/** What hosts do with the data behind the engine's records. */
export interface ImageStorage {
  apply(change: LayerChange): void;
  /** A snapshot's layer appears as a device in another VM, or vanishes from it. */
  plug(imageId: string, plugged: boolean): void;
  /** Starts tracking the writes to the disk's active layer. */
  addBitmap(disk: DiskRecord, name: string): void;
  removeBitmap(disk: DiskRecord, name: string): void;
  /** Rejects if the host cannot serve the ticket, as when its bitmap is lost. */
  open(ticket: Ticket): Promise<{ transferUrl: string; proxyUrl: string }>;
  status(ticket: Ticket): Promise<TicketStatus>;
  close(ticket: Ticket): void | Promise<void>;
  /** The host's check of a finished upload: the bytes that the layer now takes, or undefined for a bad image. */
  verify(ticket: Ticket): number | undefined;
}
