import * as ovirt from "pulumi-ovirt";

new ovirt.Cluster("web", {
  name: "web",
  dataCenter: "lab",
  cpuType: "Intel Nehalem Family",
  schedulingPolicy: "evenly_distributed",
  schedulingProperties: { HighUtilization: "75" },
  memoryPolicy: { overCommitPercent: 150 },
  migration: { policy: "minimal_downtime" },
  fencing: { skipIfStorageActive: true },
});
