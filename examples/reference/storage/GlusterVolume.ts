import * as ovirt from "pulumi-ovirt";

new ovirt.GlusterVolume("vmstore", {
  name: "vmstore",
  cluster: "lab",
  type: "replicate",
  replicaCount: 3,
  bricks: ["node1", "node2", "node3"].map((host) => ({ host, directory: "/gluster_bricks/vmstore/brick" })),
  options: { "storage.owner-uid": "36", "storage.owner-gid": "36" },
});
