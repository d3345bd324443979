import * as ovirt from "pulumi-ovirt";

const dataCenter = new ovirt.DataCenter("lab", { name: "lab", version: "4.7", quotaMode: "audit" });

export const dataCenterId = dataCenter.id;
