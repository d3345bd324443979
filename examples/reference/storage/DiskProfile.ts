import * as ovirt from "pulumi-ovirt";

const limits = new ovirt.Qos("bronze", { dataCenter: "lab", type: "storage", maxIops: 500 });

new ovirt.DiskProfile("bronze", { storageDomain: "data", qos: limits.id });
