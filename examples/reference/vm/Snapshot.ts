import * as ovirt from "pulumi-ovirt";

new ovirt.Snapshot("before-upgrade", { vm: "db", description: "Before PostgreSQL 17", disks: ["root", "pgdata"] });
