import * as ovirt from "pulumi-ovirt";

const quota = new ovirt.Quota("research", { dataCenter: "lab", vcpus: 64, memory: "256 GiB", storage: "2 TiB" });

new ovirt.Permission("research-quota", { group: "research", role: "QuotaConsumer", quota: quota.id });
