import { cliTest, declare, disk, entry, urnOf, vm } from "../support/cli-site";
import { holds } from "./page";

cliTest("a VM that several resources hold goes with the last of them", async (site) => {
  holds("goes only with the last of them", "by running `pulumi stack export`");
  const first = vm({ name: "db" });
  await site.up({ first });
  const id = await site.idOf("vms", "db");
  const twin = (options: object = {}) => vm({ name: "db" }, { import: id, ...options });
  const twins = { other: { type: "pulumi:providers:ovirt" }, second: twin({ provider: "${other}" }), third: twin() };
  await site.up({ first, ...twins });

  expect(await site.up(twins, "--target", urnOf("Vm", "first"))).toMatch(/stays on the engine, because it is also/);
  expect(await site.idOf("vms", "db")).toBe(id);
  await site.pulumi("destroy");
  expect(await site.names("vms")).toEqual([]);
});

cliTest("a VM's disk that has become a Disk outlives the VM and its entry", async (site) => {
  holds("is also a `Disk` resource");
  const disks = { root: entry, logs: entry };
  const db = vm({ name: "db", disks: { ...disks, data: { ...entry, onRemove: "delete" } } });
  await site.up({ db });
  const own = { data: disk("data", { import: "data" }), logs: disk("logs", { import: "logs" }) };
  await site.up({ db, ...own });
  await site.up({ db: vm({ name: "db", disks }), ...own });
  await site.up(own);
  expect([await site.names("vms"), await site.names("disks")]).toEqual([[], ["data", "logs"]]);
});

cliTest("a VM whose snapshot the program keeps is neither dropped nor replaced", async (site) => {
  holds("keeps one of its snapshots", "a literal name does not tell Pulumi");
  await site.addTemplate("el9");
  const db = (inputs: object = {}) => vm({ name: "db", disks: { data: entry }, ...inputs });
  await site.up({ db: db() });
  const before = declare("Snapshot", { vm: "db", description: "before" });
  await site.up({ db: db(), before });
  const message = /would destroy what the program still has as a resource: snapshot "before"/;
  await site.refusesUpdate(message, { db: db({ template: "el9" }), before });
  site.write({ before });
  await site.refuses(message, "up");
  await site.refuses(message, "destroy", "--target", urnOf("Vm", "db"));
  await site.pulumi("destroy", "--target", urnOf("Vm", "db"), "--target", urnOf("Snapshot", "before"));
  expect(await site.names("vms")).toEqual(["el9-source"]);
});

cliTest("a replacement that is aimed at a VM alone leaves the old one for its snapshot", async (site) => {
  const program = {
    db: vm({ disks: { root: entry } }),
    before: declare("Snapshot", { vm: "${db.id}", description: "before" }),
  };
  await site.up(program);
  const [{ id }] = await site.rest.list("/vms");
  await site.fails(/snapshot "before"|not specified in --target/, "up", "--target-replace", urnOf("Vm", "db"));
  expect(await site.snapshots(id)).toHaveLength(1);
  await site.up(program);
  expect(await site.names("vms")).toHaveLength(1);
});

cliTest("where the state cannot be read, a delete warns and goes by the run", async (site) => {
  holds("it warns at the first delete");
  await site.addVm("db");
  const db = vm({ name: "db", comment: "ours" }, { import: "db" });
  await site.up({ db, web: vm({ name: "web" }) });
  site.project.launchPluginWith(`PULUMI_BACKEND_URL=file://${site.project.folder} exec`);
  expect(await site.up({ db })).toMatch(/cannot read the stack's state/);
  expect(await site.names("vms")).toEqual(["db"]);
});
