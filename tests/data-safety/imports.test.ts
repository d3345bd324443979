import { cliTest, entry, vm } from "../support/cli-site";
import { holds } from "./page";
import { ABSENT_ISO } from "../support/vm-site";

cliTest("a VM that is imported by name and changed survives the second import, and settles", async (site) => {
  holds("is never deleted by that run", "Pulumi imports the VM again");
  const id = await site.addVm("db", ["root"]);
  // The policy is an input that only the state knows, and that a second import must not forget.
  const program = { db: vm({ name: "db", comment: "ours", rebootPolicy: "reboot" }, { import: "db", protect: true }) };
  await site.up(program);
  const writes = await site.writesOf(async () => {
    expect(await site.up(program)).toMatch(/VM db stays on the engine, because the program still has it/);
  });
  expect(writes).toEqual([]);
  await site.pulumi("preview", "--expect-no-changes");
  expect(await site.read({ id })).toMatchObject({ comment: "ours" });
});

cliTest("a VM survives each respelling of its import, and its change to a get", async (site) => {
  const id = await site.addVm("db", ["root"]);
  const spelt = (text: string) => ({ db: vm({ name: "db", disks: { root: entry } }, { import: text, protect: true }) });
  await site.pulumi("import", "ovirt:index:Vm", "db", "db");
  const writes = await site.writesOf(async () => {
    await site.up(spelt("db"));
    await site.up(spelt(id));
    await site.up({ db: { type: "ovirt:Vm", get: { id: "db" } } });
    await site.pulumi("destroy");
  });
  expect(writes).toEqual([]);
  expect(await site.idOf("vms", "db")).toBe(id);
});

cliTest("a dropped VM survives if another provider reads it", async (site) => {
  await site.up({ db: vm({ name: "db" }) });
  const id = await site.idOf("vms", "db");
  await site.up({
    other: { type: "pulumi:providers:ovirt" },
    seen: { type: "ovirt:Vm", get: { id: "db" }, options: { provider: "${other}" } },
  });
  expect(await site.idOf("vms", "db")).toBe(id);
});

for (const spelling of ["name", "id"]) {
  cliTest(`a VM imported by ${spelling} takes along only the disks that the program declares`, async (site) => {
    holds("owns only the disks that its program declares");
    const id = await site.addVm("db", ["root", "pgdata"]);
    const program = { db: vm({ name: "db", disks: { root: entry } }, { import: spelling === "id" ? id : "db" }) };
    expect(await site.writesOf(() => site.up(program))).toEqual([]);
    await site.pulumi("destroy");
    expect([await site.names("vms"), await site.names("disks")]).toEqual([[], ["pgdata"]]);
  });
}

cliTest("an imported VM owns no disk that is ignored", async (site) => {
  const id = await site.addVm("db", ["root", "pgdata"]);
  await site.up({ db: vm({ name: "db", disks: { root: entry } }, { import: id, ignoreChanges: ["disks"] }) });
  await site.pulumi("preview", "--expect-no-changes", "--refresh");
  await site.pulumi("destroy");
  expect(await site.names("disks")).toEqual(["pgdata", "root"]);
});

cliTest("an import that needs no update owns its disks at once by id, and one run later by name", async (site) => {
  holds("owns no disk until the next", "An import by id has neither delay");
  const byId = await site.addVm("a", ["a"]);
  for (const name of ["b", "c"]) await site.addVm(name, [name]);
  const imported = (name: string, text = name) => vm({ name, disks: { [name]: entry } }, { import: text });
  await site.up({ c: imported("c") });
  await site.up({ a: imported("a", byId), b: imported("b"), c: imported("c") });
  await site.pulumi("preview", "--expect-no-changes");
  await site.pulumi("destroy");
  expect([await site.names("vms"), await site.names("disks")]).toEqual([[], ["b"]]);
});

cliTest("an import whose update fails does not own what the program left out", async (site) => {
  const id = await site.addVm("db", ["root", "pgdata"]);
  site.write({ db: vm({ name: "db", disks: { root: entry }, cdrom: ABSENT_ISO }, { import: id }) });
  await site.fails(/ISO/, "up");
  await site.pulumi("destroy");
  expect(await site.names("disks")).toContain("pgdata");
});
