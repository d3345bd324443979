import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { fixturesOn } from "../support/image-site";
import { lifecycleCase, type Site, type Step, type Subject } from "../lifecycle/table";
import { scratchFolder } from "./backup.cases";

/** Two stopped VMs, each with a disk named after it, and a second data domain. */
async function originals({ rest }: Site) {
  const { addVm, addDomain } = fixturesOn(rest);
  for (const name of ["db", "web"]) await addVm(name, [{ name: `${name}-disk` }]);
  return { data: (await rest.find("/storagedomains", "data")).id as string, fast: await addDomain("fast", "data") };
}

function madeOf(set: Step["set"], disk: string, domainId: string): Step {
  const seen = async ({ rest, path }: Subject) =>
    expect(await rest.list(`${path}/diskattachments?follow=disk`)).toMatchObject([
      { disk: { name: disk, storage_domains: { storage_domain: { id: domainId } } } },
    ]);
  return { set, expect: "replace", seen };
}

export const cases = [
  lifecycleCase({
    resource: "Vm",
    title: "from a backup, and with a final one",
    since: "4.2",
    async given(site) {
      const domains = await originals(site);
      const folder = scratchFolder();
      const repository = join(folder, "here");
      await site.stack.create("Backup", "db", { vm: "db", repository });
      const { id: ofWeb } = await site.stack.create("Backup", "web", { vm: "web", repository });
      cpSync(repository, join(folder, "off site"), { recursive: true });
      return { ...domains, folder, ofWeb };
    },
    inputs: ({ folder }) => ({ cluster: "Default", fromBackup: { repository: join(folder, "here"), vm: "db" } }),
    steps({ folder, ofWeb, data, fast }) {
      const repository = join(folder, "final");
      const later = (set: Step["set"]): Step => ({ set, seen: async () => expect(existsSync(repository)).toBe(false) });
      return [
        madeOf({ "fromBackup.vm": "web", "fromBackup.backup": ofWeb }, "web-disk", data),
        madeOf(
          { "fromBackup.repository": join(folder, "off site"), "fromBackup.storageDomain": "fast" },
          "web-disk",
          fast,
        ),
        later({
          "finalBackup.repository": repository,
          "finalBackup.strategy": "image_transfer",
          "finalBackup.excludeDisks": ["swap"],
        }),
        later({
          "finalBackup.proxy.vm": "db",
          "finalBackup.proxy.deviceFolder": `/${folder}`,
          "finalBackup.ssh.storageRoot": `/${folder}`,
        }),
        later({ "finalBackup.ssh.user": "backup", "finalBackup.ssh.port": 2222 }),
        later({ "finalBackup.ssh.identityFile": "key", "finalBackup.ssh.knownHostsFile": "hosts" }),
      ];
    },
  }),

  lifecycleCase({
    resource: "Vm",
    title: "from an export domain",
    since: "4.2",
    async given(site) {
      const domains = await originals(site);
      await fixturesOn(site.rest).addDomain("exports", "export");
      for (const vm of ["db", "web"]) await site.stack.create("VmExport", vm, { vm, exportDomain: "exports" });
      return domains;
    },
    inputs: () => ({ cluster: "Default", fromExport: { exportDomain: "exports", vm: "db", storageDomain: "data" } }),
    steps: ({ fast }) => [madeOf({ "fromExport.vm": "web", "fromExport.storageDomain": "fast" }, "web-disk", fast)],
  }),

  lifecycleCase({
    resource: "Vm",
    title: "from an OVA",
    since: "4.2",
    async given(site) {
      const domains = await originals(site);
      const { addDomain, addHost } = fixturesOn(site.rest);
      await addDomain("exports", "export");
      await addHost("host2");
      await site.stack.create("VmExport", "first", { vm: "db", ova: { host: "host1", directory: "/srv" } });
      await site.stack.create("VmExport", "second", { vm: "web", ova: { host: "host2", directory: "/srv" } });
      await site.stack.create("VmExport", "third", { vm: "db", exportDomain: "exports" });
      return domains;
    },
    inputs: () => ({
      cluster: "Default",
      fromExport: { host: "host1", ovaPath: "/srv/db.ova", storageDomain: "data" },
    }),
    steps: ({ fast }) => [
      madeOf(
        { "fromExport.host": "host2", "fromExport.ovaPath": "/srv/web.ova", "fromExport.storageDomain": "fast" },
        "web-disk",
        fast,
      ),
      madeOf(
        {
          "fromExport.host": undefined,
          "fromExport.ovaPath": undefined,
          "fromExport.exportDomain": "exports",
          "fromExport.vm": "db",
        },
        "db-disk",
        fast,
      ),
    ],
  }),
];
