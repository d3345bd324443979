import * as ovirt from "pulumi-ovirt";

const limits = new ovirt.Qos("batch", { dataCenter: "lab", type: "cpu", cpuLimit: 25 });

new ovirt.CpuProfile("batch", { cluster: "lab", qos: limits.id });
