import * as ovirt from "pulumi-ovirt";

new ovirt.Qos("bronze-disks", { dataCenter: "lab", type: "storage", maxIops: 500, maxThroughput: 100 });

new ovirt.Qos("guest-uplink", {
  dataCenter: "lab",
  type: "network",
  outboundAverage: 100,
  outboundPeak: 200,
  outboundBurst: 50,
});
