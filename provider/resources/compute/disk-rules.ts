/** What a `Disk` and a VM's inline disks have in common. */
export * from "./disk/layout";
export * from "./disk/space";
export * from "./disk/work";
