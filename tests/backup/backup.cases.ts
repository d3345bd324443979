import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fixturesOn } from "../support/image-site";
import { lifecycleCase, type Step, type Subject } from "../lifecycle/table";

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true })));

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "backups-"));
  folders.push(folder);
  return folder;
}

const holds =
  (expected: object) =>
  async ({ outputs }: Subject) =>
    expect(JSON.parse(readFileSync(join(outputs.path, "manifest.json"), "utf8"))).toMatchObject(expected);

/** These say how the next backup is taken, and take none. */
const setting = (set: Step["set"]): Step => ({
  set,
  seen: async ({ id, outputs }) => expect(readdirSync(dirname(outputs.path))).toEqual([id]),
});

const exportedPath = ({ id }: Subject) => `/storagedomains/${id.replace("/", "/vms/")}`;

const exportsLogged =
  (count: number, text: string) =>
  async ({ rest }: Subject) => {
    const events = (await rest.list("/events")).filter(({ description }) =>
      /was exported successfully/.test(description),
    );
    expect([events.length, events[0].description]).toEqual([count, expect.stringContaining(text)]);
  };

export const cases = [
  lifecycleCase({
    resource: "Backup",
    since: "4.2",
    async given(site) {
      const { addVm } = fixturesOn(site.rest);
      await addVm("db");
      await addVm("web", [{}, { name: "cache" }], { running: true });
      return { folder: scratchFolder() };
    },
    inputs: ({ folder }) => ({ vm: "db", repository: join(folder, "first"), maxIncrementals: 0, deleteFiles: true }),
    steps: ({ folder }) => [
      { set: { vm: "web" }, expect: "replace", seen: holds({ vm: { name: "web" }, consistency: "frozen" }) },
      { set: { excludeDisks: ["cache"] }, expect: "replace", seen: holds({ disks: [{ name: "root" }] }) },
      setting({ strategy: "image_transfer", "consistency.freeze": "never", "consistency.freezeSeconds": 5 }),
      setting({ "consistency.before": "true", "consistency.after": "true" }),
      {
        set: { triggers: ["v2"] },
        expect: "replace",
        seen: holds({ strategy: "image_transfer", consistency: "crash" }),
      },
      setting({ maxIncrementals: 5, deleteFiles: false }),
      setting({ deleteFiles: true, "proxy.vm": "db", "proxy.deviceFolder": `/${folder}` }),
      setting({ "ssh.user": "backup", "ssh.port": 2222, "ssh.identityFile": "key", "ssh.knownHostsFile": "hosts" }),
      setting({ "ssh.storageRoot": `/${folder}` }),
      {
        set: { repository: join(folder, "second") },
        expect: "replace",
        seen: async ({ outputs }) => expect(outputs.path).toContain("/second/"),
      },
    ],
    exists: async ({ outputs }) => existsSync(outputs.path),
    remove: async ({ outputs }) => rmSync(outputs.path, { recursive: true }),
  }),

  lifecycleCase({
    resource: "VmExport",
    title: "to an export domain",
    waitsForStorage: true,
    async given({ rest }) {
      const { addVm, addDomain } = fixturesOn(rest);
      await addVm("db");
      await addVm("web");
      return { domain: await addDomain("exports", "export") };
    },
    inputs: () => ({ vm: "db", exportDomain: "exports" }),
    steps: () => [
      { set: { deleteExport: true, overwrite: true }, seen: exportsLogged(1, "Vm db") },
      { set: { triggers: ["v2"] }, seen: exportsLogged(2, "Vm db") },
      { set: { vm: "web" }, expect: "replace", seen: exportsLogged(3, "Vm web") },
    ],
    exists: async (subject) => (await subject.rest.request("GET", exportedPath(subject))).status === 200,
    remove: (subject) => subject.rest.delete(exportedPath(subject)),
  }),

  lifecycleCase({
    resource: "VmExport",
    title: "to an OVA",
    since: "4.2",
    async given({ rest }) {
      const { addVm, addDomain, addHost } = fixturesOn(rest);
      await addVm("db");
      await addHost("host2");
      return { domain: await addDomain("exports", "export") };
    },
    inputs: () => ({ vm: "db", ova: { host: "host1", directory: "/var/tmp" } }),
    steps: () => [
      { set: { "ova.directory": "/srv/" }, expect: "replace", seen: exportsLogged(2, "/srv/db.ova on Host host1") },
      { set: { "ova.filename": "a b.ova" }, expect: "replace", seen: exportsLogged(3, "/srv/a b.ova") },
      { set: { "ova.host": "host2" }, expect: "replace", seen: exportsLogged(4, "on Host host2") },
      {
        set: { ova: undefined, exportDomain: "exports", deleteExport: true },
        expect: "replace",
        seen: exportsLogged(5, "to exports"),
      },
    ],
    // The engine can neither show nor remove an OVA, so one counts as there while it is the VM's latest export.
    async exists(subject) {
      if (!subject.outputs.ovaPath) return (await subject.rest.request("GET", exportedPath(subject))).status === 200;
      const latest = (await subject.rest.list("/events")).find(({ description }) =>
        /was exported successfully/.test(description),
      );
      const host = await subject.rest.get(`/hosts/${subject.id.split(":")[0]}`);
      return latest.description.endsWith(`${subject.outputs.ovaPath} on Host ${host.name}`);
    },
    isRemovable: ({ outputs }) => !outputs.ovaPath,
    remove: (subject) => subject.rest.delete(exportedPath(subject)),
  }),
];
