import * as ovirt from "pulumi-ovirt";

new ovirt.StorageDomain("data", {
  name: "data",
  dataCenter: "lab",
  host: "node1",
  nfs: { address: "nas.example.com", path: "/exports/data" },
});

new ovirt.StorageDomain("fast", {
  name: "fast",
  dataCenter: "lab",
  host: "node1",
  iscsi: { address: "192.0.2.3", target: "iqn.2026-01.com.example:fast", luns: ["36001405a1b2c3d4e5f60718293a4b5c6"] },
  discardAfterDelete: true,
});
