/** One layer of a disk, as a host sees it: a file or a logical volume. */
export interface Volume {
  /** The engine's `image_id` of this layer. */
  imageId: string;
  diskId: string;
  domainId: string;
  format: "raw" | "cow";
  /** The size that the guest sees. */
  size: number;
  /** The layer below, which may belong to a template's disk. */
  parentImageId?: string;
}

/** What the engine asks of hosts' storage. The disks' own bookkeeping stays with the engine's records. */
export interface Volumes {
  /** A new empty volume: a new disk, the new top layer after a snapshot, or a thin layer on a template's disk. */
  create(volume: Volume): void;
  /** A new volume without a parent, holding what a guest would see at `sourceImageId`. */
  copy(sourceImageId: string, volume: Volume): void;
  resize(imageId: string, size: number): void;
  /** Commits a volume into its parent, whose id survives. The layers above it then rest on the parent. */
  mergeIntoParent(imageId: string): void;
  remove(imageId: string): void;
}
