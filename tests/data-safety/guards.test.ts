import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cliTest, declare, disk, entry, urnOf, vm } from "../support/cli-site";
import { scratchFolder } from "../support/stack";
import { holds } from "./page";
import { ABSENT_ISO } from "../support/vm-site";

const before = (options: object = {}) => declare("Snapshot", { vm: "${db.id}", description: "before" }, options);
const link = declare("DiskAttachment", { vm: "${db.id}", disk: "${pgdata.id}" });

cliTest("a protected Disk outlives its VM and its attachment", async (site) => {
  holds("To keep data for longer than its VM", "The option `protect`", "Destroying a `DiskAttachment`");
  const pgdata = disk("pgdata", { protect: true });
  await site.up({ db: vm({ name: "db" }), pgdata, link });
  await site.up({ pgdata });
  await site.refuses(/protect/, "destroy");
  await site.refuses(/marked for protection/, "up", "--replace", urnOf("Disk", "pgdata"));
  expect([await site.names("vms"), await site.names("disks")]).toEqual([[], ["pgdata"]]);
});

cliTest("what is retained or deleted with another gets no delete", async (site) => {
  holds("Pulumi forgets the resource", "A snapshot still goes with its VM", "`deletedWith`");
  await site.up({
    db: vm({ name: "db", disks: { root: entry } }),
    before: before({ retainOnDelete: true }),
    kept: vm({ name: "kept" }, { retainOnDelete: true }),
    loose: disk("loose", { deletedWith: "${db}" }),
  });
  await site.pulumi("destroy");
  expect([await site.names("vms"), await site.names("disks")]).toEqual([["kept"], ["loose"]]);
});

cliTest("a destroy learns of deleteProtected only at the VM's own delete", async (site) => {
  holds(
    "The engine refuses to remove the VM",
    "The provider hears of it only at the delete",
    "The preview cannot refuse it",
  );
  await site.up({ db: vm({ name: "db", deleteProtected: true, disks: { root: entry } }), before: before() });
  const id = await site.idOf("vms", "db");
  await site.project.pulumi("destroy", "--preview-only");
  await site.fails(/VM db is protected from deletion/, "destroy");
  expect(await site.snapshots(id)).toEqual([]);
  expect((await site.rest.request("DELETE", `/vms/${id}`)).status).toBe(409);
});

cliTest("a final backup comes first, by the inputs of the last update", async (site) => {
  holds("A full backup comes first", "A destroy goes by the inputs of the last update");
  const folder = scratchFolder();
  const [blocked, repository, unapplied] = ["file/backups", "backups", "unapplied"].map((name) => join(folder, name));
  writeFileSync(join(folder, "file"), "");
  const program = (repository: string | undefined, more: object = {}) => ({
    db: vm({ name: "db", disks: { root: { ...entry, size: "16 MiB" } }, finalBackup: { repository }, ...more }),
  });
  await site.up(program(blocked));
  await site.fails(/final backup failed, so VM db was not removed/, "destroy");
  site.write(program(repository, { cdrom: ABSENT_ISO }));
  await site.fails(/ISO/, "up");
  site.write(program(unapplied));
  await site.pulumi("destroy");
  expect([existsSync(unapplied!), await site.names("vms")]).toEqual([false, []]);
  expect(readdirSync(repository!, { recursive: true }).join()).toMatch(/\.qcow2/);
});

cliTest("a resource under a new name is a new object, unless it has an alias", async (site) => {
  holds("Giving a resource another name in the program", "The option `aliases` keeps it");
  const ids = async () => (await site.rest.list("/vms")).map(({ id }) => id);
  await site.up({ a: vm() });
  const [first] = await ids();
  await site.up({ b: vm({}, { aliases: [urnOf("Vm", "a")] }) });
  expect(await ids()).toEqual([first]);
  await site.up({ c: vm() });
  expect(await ids()).toEqual([expect.not.stringContaining(first)]);
});
