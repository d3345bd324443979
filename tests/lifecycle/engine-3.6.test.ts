import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { runLifecycle } from "./run";
import { type Case, lifecycleCase, type Subject } from "./table";

/** These need an engine that speaks API v4, and say so in preview. */
const NOT_ON_V3 = ["Backup", "GlusterVolume"];

const files = readdirSync(join(__dirname, "cases")).map((file) => basename(file, ".ts"));
const cases = files.flatMap((file): Case[] => jest.requireActual(`./cases/${file}`).cases ?? []);

/** The usual case changes a disk that no VM holds, which no engine before 4.4 can. */
const heldDisk = lifecycleCase({
  resource: "Disk",
  title: "that a VM holds",
  async given({ rest, stack }) {
    const domain = { name: "fast", dataCenter: "Default", host: "host1", nfs: { address: "nas", path: "/fast" } };
    return {
      vm: (await stack.create("Vm", "holder", { cluster: "Default" })).id,
      data: (await rest.find("/storagedomains", "data")).id,
      fast: (await stack.create("StorageDomain", "fast", domain)).id,
    };
  },
  inputs: () => ({ name: "pgdata", storageDomain: "data", size: "1 GiB" }),
  steps({ vm, data, fast }) {
    const isOn = async ({ rest, path }: Subject, id: string) =>
      expect((await rest.get(path)).storage_domains.storage_domain.id).toBe(id);
    return [
      {
        set: { storageDomain: "fast" },
        async seen(subject) {
          await isOn(subject, fast);
          await subject.rest.post(
            `/vms/${vm}/diskattachments`,
            `<disk_attachment><interface>virtio</interface><disk id="${subject.id}"/></disk_attachment>`,
          );
        },
      },
      { set: { name: "007" }, seen: { alias: "007" }, drift: "<disk><alias>other</alias></disk>" },
      { set: { description: "Data" }, seen: { description: "Data" }, drift: "<disk><description/></disk>" },
      {
        set: { wipeAfterDelete: true },
        seen: { wipe_after_delete: "true" },
        drift: "<disk><wipe_after_delete>false</wipe_after_delete></disk>",
      },
      { set: { size: "2 GiB" }, seen: { provisioned_size: String(2 ** 31) } },
      { set: { size: "1 GiB" }, expect: "refuse" },
      { set: { storageDomain: "data" }, seen: (subject) => isOn(subject, data) },
    ];
  },
  importAs: () => ["007"],
});

runLifecycle([...cases.filter(({ resource }) => !NOT_ON_V3.includes(resource)), heldDisk], { engineVersion: "3.6" });
