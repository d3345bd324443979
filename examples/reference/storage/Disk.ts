import * as ovirt from "pulumi-ovirt";

export const pgdata = new ovirt.Disk("pgdata", { storageDomain: "data", size: "100 GiB", incrementalBackup: true });

export const image = new ovirt.Disk("el9-image", { storageDomain: "data", source: "images/el9.qcow2" });
