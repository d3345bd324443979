import * as ovirt from "pulumi-ovirt";

// Each new schema version takes a new backup, incremental where it can be.
const backup = new ovirt.Backup("before-migration", {
  vm: "db",
  repository: "/srv/backups",
  excludeDisks: ["scratch"],
  triggers: ["schema-42"],
});

export const backupId = backup.id;
