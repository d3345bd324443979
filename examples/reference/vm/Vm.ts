import * as ovirt from "pulumi-ovirt";

const web = new ovirt.Vm("web", {
  cluster: "Default",
  template: "el9",
  memory: "4 GiB",
  cpu: { sockets: 2 },
  // "root" is the name of the template's disk, which grows; "logs" is a new one.
  disks: { root: { size: "40 GiB" }, logs: { size: "10 GiB", storageDomain: "data" } },
  nics: { nic1: { vnicProfile: "ovirtmgmt" } },
  cloudInit: {
    hostName: "web.example.com",
    interfaces: { eth0: { address: "192.0.2.10/24", gateway: "192.0.2.1" } },
  },
  state: "running",
  waitForAddress: true,
});

export const address = web.ipAddresses[0];
