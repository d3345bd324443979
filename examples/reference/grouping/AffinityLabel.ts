import * as ovirt from "pulumi-ovirt";

const gpu = new ovirt.AffinityLabel("gpu", { name: "gpu", vms: ["render1"], hosts: ["node1", "node2"] });

new ovirt.AffinityGroup("on-gpu-hosts", {
  cluster: "Default",
  vmLabels: [gpu.id],
  hostLabels: [gpu.id],
  hostsRule: { positive: true, enforcing: true },
});
