import * as pulumi from "@pulumi/pulumi";
import * as ovirt from "pulumi-ovirt";

const config = new pulumi.Config();

new ovirt.Host("node1", {
  name: "node1",
  cluster: "web",
  address: "node1.example.com",
  rootPassword: config.requireSecret("rootPassword"),
  bonds: { bond0: { nics: ["eth1", "eth2"], mode: "active-backup" } },
  networks: [
    { network: "app", nic: "bond0" },
    { network: "storage", nic: "eth3", ipv4: { address: "192.0.2.11", prefix: 24 } },
  ],
  fenceAgents: [
    { address: "node1-bmc.example.com", type: "ipmilan", username: "admin", password: config.requireSecret("bmc") },
  ],
  powerManagement: { enabled: true },
});
