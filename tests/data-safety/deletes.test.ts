import { existsSync } from "node:fs";
import { Environment } from "pulumi-ovirt";
import { cliTest, declare, disk, entry, vm } from "../support/cli-site";
import { fixturesOn } from "../support/image-site";
import { iscsiLun, nfs, TARGET } from "../support/site";
import { inlineStack, scratchFolder } from "../support/stack";
import { holds } from "./page";
import { ABSENT_ISO } from "../support/vm-site";

cliTest("a removed entry's disk is kept unless it says otherwise, and no disk shrinks", async (site) => {
  holds("Removing an entry of `disks`", "By default it is kept");
  const disks = { kept: { ...entry, size: "2 GiB" }, scratch: { ...entry, onRemove: "delete" } };
  await site.up({ db: vm({ name: "db", disks }) });
  site.write({ db: vm({ name: "db", disks: { ...disks, kept: entry } }) });
  await site.refuses(/disks\.kept\.size/, "preview");
  await site.up({ db: vm({ name: "db" }) });
  expect(await site.names("disks")).toEqual(["kept"]);
});

cliTest("neither a VM nor a Disk takes the other from a stranger", async (site) => {
  holds(
    "Destroying a VM with a disk that is not its own",
    "If a snapshot holds it",
    "Destroying a `Disk` that a VM has",
  );
  const pgdata = disk("pgdata");
  await site.up({ db: vm({ name: "db", disks: { root: entry } }), pgdata });
  const db = { id: await site.idOf("vms", "db") };
  await site.attach(db, await site.addDisk("theirs"));
  await site.attach({ id: await site.addVm("payroll") }, await site.idOf("disks", "pgdata"));
  const snapshot = await site.addSnapshot(db, "nightly");
  site.write({ pgdata });
  await site.refuses(/theirs .*in "nightly"/, "up");
  await site.run("delete", `/vms/${db.id}/snapshots/${snapshot}`);
  await site.fails(/would take it from VM payroll/, "destroy", "--continue-on-error");
  expect([await site.names("vms"), await site.names("disks")]).toEqual([["payroll"], ["pgdata", "theirs"]]);
});

cliTest("a stateful pool goes with its VMs only when that is allowed", async (site) => {
  holds("Destroying a `VmPool`", "unless `removeUserData` is set");
  await site.addTemplate("el9");
  const pool = (more: object) => ({
    desk: declare("VmPool", { name: "desk", cluster: "Default", template: "el9", size: 2, stateful: true, ...more }),
  });
  await site.up(pool({}));
  await site.refuses(/keeps its state/, "destroy");
  await site.up(pool({ removeUserData: true }));
  await site.pulumi("destroy");
  expect(await site.names("vms")).toEqual(["el9-source"]);
});

cliTest("a lower count removes a group's last VMs", async (site) => {
  holds("Lowering the `count`");
  await site.addTemplate("el9");
  let count = 2;
  const stack = await inlineStack(site.simulator.env, async () => {
    const groups = { web: { count, template: "el9", firstHost: 10, vm: { state: "stopped" as const } } };
    new Environment("dev", {
      dataCenter: "Default",
      cluster: "Default",
      network: { cidr: "192.0.2.0/24", vlan: 110 },
      groups,
    });
  });
  await stack.up();
  const first = await site.idOf("vms", "dev-web-1");
  count = 1;
  await stack.up();
  expect([await site.idOf("vms", "dev-web-1"), await site.names("vms")]).toEqual([first, ["dev-web-1", "el9-source"]]);
});

cliTest("a domain stays while it is in use, and its storage is erased only on request", async (site) => {
  holds("`formatOnDelete` or `overwriteLuns`", "Destroying a `StorageDomain`", "Its storage is left as it is");
  holds("Shrinking a disk, or changing a domain's path");
  const domain = (name: string, inputs: object) => declare("StorageDomain", { name, dataCenter: "Default", ...inputs });
  const iscsi = { address: "san.example.com", target: TARGET, luns: [iscsiLun(1)] };
  const others = {
    erased: domain("erased", { nfs: nfs("erased"), formatOnDelete: true }),
    san: domain("san", { iscsi }),
  };
  await site.up({ kept: domain("kept", { nfs: nfs("kept") }), ...others });
  site.write({ kept: domain("kept", { nfs: nfs("elsewhere") }), ...others });
  await site.refuses(/nfs\.path/, "preview");

  const place = "<storage_domains><storage_domain><name>kept</name></storage_domain></storage_domains>";
  const ledger = await site.run(
    "post",
    "/disks",
    `<disk><alias>ledger</alias><format>cow</format><provisioned_size>1048576</provisioned_size>${place}</disk>`,
  );
  await site.fails(/still holds disk ledger/, "destroy", "--continue-on-error");
  await site.run("delete", `/disks/${ledger.id}`);
  await site.pulumi("destroy");
  const formatted = () =>
    ["/exports/kept", "/exports/erased", iscsiLun(1)].map((it) => site.simulator.site.wasFormatted(it));
  expect(formatted()).toEqual([false, true, false]);
  await site.up({ san: domain("san", { iscsi, overwriteLuns: true }) });
  expect(formatted()).toEqual([false, true, true]);
});

cliTest("a data center, a cluster, a network and a tag stay for what strangers put in them", async (site) => {
  holds("Destroying a data center, cluster or network", "Destroying a `Tag`");
  await site.up({
    lab: declare("DataCenter", { name: "lab" }),
    web: declare("Cluster", { name: "web", dataCenter: "Default", cpuType: "Intel Nehalem Family" }),
    app: declare("Network", { name: "app", dataCenter: "Default", clusters: [{ cluster: "Default" }] }),
    teams: declare("Tag", { name: "teams" }),
  });
  await site.rest.post("/clusters", "<cluster><name>inner</name><data_center><name>lab</name></data_center></cluster>");
  await site.addVm("payroll", [], { cluster: "web" });
  const profile = await site.idOf("vnicprofiles", "app");
  await site.rest.post(
    `/vms/${await site.addVm("mail")}/nics`,
    `<nic><name>nic1</name><vnic_profile id="${profile}"/></nic>`,
  );
  await site.rest.post("/tags", `<tag><name>sales</name><parent id="${await site.idOf("tags", "teams")}"/></tag>`);
  const output = await site.fails(/4 errored|destroy failed|update failed/, "destroy", "--continue-on-error");
  for (const name of [/holds cluster inner/, /holds VM payroll/, /\bmail\b/, /tags under it: sales/])
    expect(output).toMatch(name);
  for (const [collection, name] of Object.entries({
    datacenters: "lab",
    clusters: "web",
    networks: "app",
    tags: "teams",
  }))
    expect(await site.names(collection)).toContain(name);
});

cliTest("a backup and an export outlive their resources unless those say otherwise", async (site) => {
  holds("`deleteFiles` on a `Backup`");
  const exportDomain = await fixturesOn(site.rest).addDomain("exports", "export");
  const copies = (name: string, erases: boolean) => ({
    [name]: vm({ name, disks: { root: { ...entry, size: "16 MiB" } } }),
    [`${name}Backup`]: declare("Backup", { vm: `\${${name}.id}`, repository: scratchFolder(), deleteFiles: erases }),
    [`${name}Export`]: declare(
      "VmExport",
      { vm: `\${${name}.id}`, exportDomain, deleteExport: erases },
      { dependsOn: [`\${${name}Backup}`] },
    ),
  });
  await site.up({ ...copies("kept", false), ...copies("erased", true) });
  const { resources } = JSON.parse(await site.exported()).deployment;
  const paths = ["kept", "erased"].map(
    (name) => resources.find(({ urn }: { urn: string }) => urn.endsWith(`${name}Backup`)).outputs.path,
  );
  await site.pulumi("destroy");
  expect(paths.map(existsSync)).toEqual([true, false]);
  expect(await site.names(`storagedomains/${exportDomain}/vms`)).toEqual(["kept"]);
});

let isProxyBroken = false;
cliTest(
  "a lost reply, a failed create and a proxy's page lose track of nothing",
  async (site) => {
    holds("A create that fails half way", "A reply that is lost", "A proxy's 404 page", "Only the engine's own word");
    site.simulator.faults.inject({ kind: "cut-after", method: "POST", path: "/vms" });
    site.write({ db: vm({ disks: { root: entry }, cdrom: ABSENT_ISO }) });
    await site.fails(/ISO/, "up");
    const made = await site.rest.list("/vms");
    expect([made.length, site.simulator.faults.injected.length]).toEqual([1, 1]);
    await site.up({ db: vm({ disks: { root: entry }, comment: "finished" }) });
    expect(await site.rest.list("/vms")).toMatchObject([{ id: made[0].id, comment: "finished" }]);

    isProxyBroken = true;
    await site.fails(/404/, "refresh");
    expect(await site.exported()).toContain(made[0].id);
  },
  {
    wrapFront: (front) => async (request) =>
      isProxyBroken && request.path.includes("/api/vms")
        ? { status: 404, headers: { "content-type": "text/html" }, body: "<html><body>Not Found</body></html>" }
        : front(request),
  },
);
