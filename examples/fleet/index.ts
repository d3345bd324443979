import * as pulumi from "@pulumi/pulumi";
import * as ovirt from "pulumi-ovirt";

const config = new pulumi.Config();
const cluster = config.get("cluster") ?? "Default";

const image = new ovirt.Disk("image", {
  name: "root",
  storageDomain: config.get("storageDomain") ?? "data",
  source: config.require("image"),
});
const template = new ovirt.Template("base", { cluster, disk: image.id, os: { type: "other_linux" } });

const vms = [1, 2, 3].map(
  (number) =>
    new ovirt.Vm(`web${number}`, {
      name: `web${number}`,
      cluster,
      template: template.id,
      memory: "2 GiB",
      cpu: { sockets: 2 },
      disks: { root: { size: "20 GiB" } },
      nics: { nic1: { vnicProfile: "ovirtmgmt" } },
      cloudInit: {
        hostName: `web${number}.example.com`,
        user: "admin",
        sshKeys: [config.require("sshKey")],
        interfaces: { eth0: { address: `192.0.2.${10 + number}/24`, gateway: "192.0.2.1" } },
        dnsServers: ["192.0.2.53"],
      },
      state: "running",
      waitForAddress: true,
    }),
);

// Not enforced, so that the fleet also runs on fewer than three hosts.
new ovirt.AffinityGroup("apart", {
  cluster,
  vms: vms.map((vm) => vm.id),
  vmsRule: { positive: false, enforcing: false },
});

export const addresses = vms.map((vm) => vm.ipAddresses[0]);
