import { cliTest, declare, disk, entry, urnOf, vm } from "../support/cli-site";
import { holds } from "./page";

const before = declare("Snapshot", { vm: "${db.id}", description: "before" });
const attached = { pgdata: disk("pgdata"), link: declare("DiskAttachment", { vm: "${db.id}", disk: "${pgdata.id}" }) };
const base = (seal: boolean) => declare("Template", { name: "base", vm: "el9-source", seal });
const PROTECTED = /is protected from deletion/;

cliTest("a named template takes its VM, snapshot and attachment along, and leaves the Disk", async (site) => {
  holds("is removed before its replacement is made", "Pulumi first removes what the");
  holds("Destroying or replacing a `Disk`, `Template` or `Snapshot`");
  await site.addTemplate("el9");
  const program = (seal: boolean) => ({
    base: base(seal),
    db: vm({ name: "db", template: "${base.id}" }),
    before,
    ...attached,
  });
  await site.up(program(false));
  // This stores them in the order of their registration, which says nothing of what holds what.
  await site.up(program(false));
  const ids = () => Promise.all([site.idOf("templates", "base"), site.idOf("vms", "db"), site.idOf("disks", "pgdata")]);
  const [template, db, pgdata] = await ids();
  const writes = await site.writesOf(() => site.up(program(true)));
  const order = [`DELETE /vms/${db}`, `DELETE /templates/${template}`, "POST /templates"];
  expect(writes.map((write) => write.split("?")[0]!).filter((write) => order.includes(write))).toEqual(order);
  const now = await ids();
  expect([now[0] === template, now[1] === db, now[2] === pgdata]).toEqual([false, false, true]);
  expect(Object.keys(await site.disks({ id: now[1] })).sort()).toEqual(["pgdata", "root"]);
  expect(await site.snapshots(now[1])).toHaveLength(1);
  await site.pulumi("destroy");
  expect([await site.names("templates"), await site.idOf("disks", "pgdata")]).toEqual([["el9"], undefined]);
});

cliTest("a protected VM stops the replacement of its template, and its own, however that is caused", async (site) => {
  holds("Whatever causes a replacement", "that would go has `deleteProtected`");
  await site.addTemplate("el9");
  const program = (seal: boolean, hostName: string, options: object = {}) => ({
    base: base(seal),
    db: vm({ template: "${base.id}", deleteProtected: true, cloudInit: { hostName } }, options),
    before,
  });
  await site.up(program(false, "one"));
  await site.refusesUpdate(PROTECTED, program(true, "one"));
  await site.refusesUpdate(PROTECTED, program(false, "two", { replaceOnChanges: ["cloudInit"] }));
  await site.refusesUpdate(
    PROTECTED,
    program(false, "one", { deleteBeforeReplace: true }),
    "--replace",
    urnOf("Vm", "db"),
  );
});

cliTest(
  "a protected template, or a protected VM that replaceOnChanges takes along, stops a replacement",
  async (site) => {
    await site.addTemplate("el9");
    const program = (description: string, seal = false) => ({
      base: declare("Template", { vm: "el9-source", seal, deleteProtected: true }),
      tag: declare("Tag", { name: "prod", description }, { replaceOnChanges: ["description"] }),
      db: vm(
        { name: "db", deleteProtected: true, comment: "${tag.id}", disks: { root: entry } },
        { replaceOnChanges: ["comment"] },
      ),
      before,
    });
    await site.up(program("one"));
    await site.refusesUpdate(/VM db is protected/, program("two"));
    await site.refusesUpdate(/template base-\w+ is protected/, program("one", true));
  },
);

cliTest("a retained VM is replaced only under another name, protected or not", async (site) => {
  holds("the old object stays, by `retainOnDelete`");
  await site.addTemplate("el9");
  const program = (inputs: object) => ({
    db: vm({ name: "db", deleteProtected: true, disks: { data: entry }, ...inputs }, { retainOnDelete: true }),
    before,
  });
  await site.up(program({}));
  await site.refusesUpdate(/stays on the engine.*cannot have its name/, program({ template: "el9" }));
  await site.up(program({ template: "el9", name: "db2" }));
  expect(await site.names("vms")).toEqual(["db", "db2", "el9-source"]);
});

cliTest("a template or a disk that a stranger uses is not replaced", async (site) => {
  holds("a VM that stays rests on the template");
  await site.addTemplate("el9");
  const program = (seal: boolean) => ({
    base: base(seal),
    db: vm({ name: "db", template: "${base.id}" }),
    pgdata: disk("pgdata"),
  });
  await site.up(program(false));
  await site.attach({ id: await site.addVm("theirs", [], { template: "base" }) }, await site.idOf("disks", "pgdata"));
  await site.refusesUpdate(/rest on it and stay: theirs\./, program(true));
  await site.refusesUpdate(/would take it from VM theirs/, program(false), "--replace", urnOf("Disk", "pgdata"));
});

cliTest("a VM whose attached disk is in a stranger's snapshot is not replaced", async (site) => {
  holds("is in a snapshot that stays");
  await site.addTemplate("el9");
  const program = (inputs: object) => ({ db: vm({ name: "db", ...inputs }), ...attached, before });
  await site.up(program({}));
  await site.addSnapshot({ id: await site.idOf("vms", "db") }, "theirs");
  await site.refusesUpdate(/pgdata .*in "theirs"/, program({ template: "el9" }));
});

cliTest("a named VM is replaced on demand with deleteBeforeReplace, and only with it", async (site) => {
  holds("`--replace` of an object with a given name", "The preview warns, and without the option");
  holds("`deleteBeforeReplace: false` on such an object");
  await site.addTemplate("el9");
  const replace = ["--replace", urnOf("Vm", "db")];
  await site.up({ db: vm({ name: "db" }) });
  const id = await site.idOf("vms", "db");
  expect(await site.pulumi("preview", ...replace)).toMatch(/only if the old object is deleted first/);
  await site.refuses(/already exists/, "up", ...replace);
  site.write({ db: vm({ name: "db", template: "el9" }, { deleteBeforeReplace: false }) });
  await site.pulumi("preview");
  await site.refuses(/already exists/, "up");

  site.write({ db: vm({ name: "db" }, { deleteBeforeReplace: true }) });
  await site.project.pulumi("up", "--yes", ...replace);
  expect([id, undefined]).not.toContain(await site.idOf("vms", "db"));
});

cliTest("a preview shows a replacement and the disks that it costs", async (site) => {
  holds("A preview shows every replacement", "the preview names the disks that would go");
  holds("Destroying or replacing a `Vm`");
  for (const name of ["el8", "el9"]) await site.addTemplate(name);
  await site.up({ db: vm({ name: "db", template: "el9", disks: { data: entry } }) });
  const id = await site.idOf("vms", "db");
  const disks = Object.values(await site.disks({ id })).map((it) => it.id);
  await site.addSnapshot({ id }, "theirs");
  site.write({ db: vm({ name: "db", template: "el8" }) });
  const preview = await site.pulumi("preview");
  expect(preview).toMatch(/1 to replace/);
  expect(preview).toMatch(/Replacing VM db destroys its disks (root, data|data, root), with their data and snapshots/);
  await site.pulumi("up");
  for (const path of [`/vms/${id}`, ...disks.map((it) => `/disks/${it}`)])
    expect((await site.rest.request("GET", path)).status).toBe(404);
});

cliTest("a name from the stack's pattern is checked like a given one, and freed by its replacement", async (site) => {
  await site.addTemplate("el9");
  await site.project.pulumi("config", "set", "--path", "pulumi:autonaming.mode", "verbatim");
  site.write({ "el9-source": vm() });
  await site.refuses(/already exists/, "preview");
  await site.up({ db: vm() });
  site.write({ db: vm({ template: "el9" }) });
  await site.project.pulumi("up", "--yes");
  expect(Object.keys(await site.disks({ id: await site.idOf("vms", "db") }))).toEqual(["root"]);
});

cliTest("a replacement does not delete what its targets leave out", async (site) => {
  holds("leaves out a resource that Pulumi would delete along");
  await site.addTemplate("el9");
  const program = (seal: boolean) => ({ base: base(seal), db: vm({ template: "${base.id}" }), before });
  await site.up(program(false));
  const message = /would delete urn:\S+::(db|before), which this run leaves out/;
  await site.refusesUpdate(message, program(true), "--target", urnOf("Template", "base"));
  await site.refuses(message, "up", "--exclude=**::before");
  const dependents = ["-t", "**::base", "--target-dependents"];
  await site.refuses(/::before, which this run leaves out/, "up", ...dependents);
  await site.pulumi("up", ...dependents, "--target=**::before");

  // Below a shell, the plugin does not see the CLI's command line.
  site.project.launchPluginWith("");
  site.write(program(false));
  await site.refuses(message, "preview", "--target", urnOf("Template", "base"));
});

for (const name of ["base", undefined]) {
  cliTest(
    `a VM that ignores its template stops the replacement of ${name ? "a named" : "an unnamed"} one`,
    async (site) => {
      await site.addTemplate("el9");
      const program = (seal: boolean) => ({
        base: declare("Template", { name, vm: "el9-source", seal }),
        db: vm({ name: "db", template: "${base.id}" }, { ignoreChanges: ["template"] }),
      });
      await site.up(program(false));
      site.write(program(true));
      await site.refuses(/takes the removal of the VM db, which the program keeps/, "preview");
    },
  );
}
