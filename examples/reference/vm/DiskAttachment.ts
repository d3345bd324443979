import * as ovirt from "pulumi-ovirt";

const pgdata = new ovirt.Disk("pgdata", { storageDomain: "data", size: "100 GiB" });

new ovirt.DiskAttachment("pgdata", { vm: "db", disk: pgdata.id, passDiscard: true });
