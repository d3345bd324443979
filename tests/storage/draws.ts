import type { Draws } from "../sweeps/drawing";

const PLACES = [
  ...["nfs", "gluster", "iscsi"].map((backing) => `StorageDomain.${backing}.address`),
  ...["nfs", "gluster", "posix", "local"].map((backing) => `StorageDomain.${backing}.path`),
  ...["iscsi.port", "iscsi.target", "iscsi.luns.*", "fibreChannel.luns.*"].map((input) => `StorageDomain.${input}`),
  ...["id", "address", "port", "target"].map((member) => `Disk.lun.${member}`),
];

export const draws: Draws = {
  // A file of this machine, or a URL.
  "Disk.source": [],
  // Only a host can tell what storage answers under these names.
  ...Object.fromEntries(PLACES.map((input) => [input, []])),
};
