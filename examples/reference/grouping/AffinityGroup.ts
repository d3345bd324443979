import * as ovirt from "pulumi-ovirt";

new ovirt.AffinityGroup("web-apart", {
  cluster: "Default",
  vms: ["web1", "web2", "web3"],
  vmsRule: { positive: false, enforcing: true },
});
