/** One stack's life under the real CLI and the real `pulumi-ovirt`, for sites and users that are out of the ordinary. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { helper } from "../adoption/command";
import { CliSite, declare, entry, urnOf, vm } from "../support/cli-site";
import type { Json } from "../support/driver";
import { startTestSimulator, type TestOptions } from "../support/simulator";
import { YamlProject } from "../support/stack";
import { GIB, runningVm } from "../support/vm-site";

export const ALICE = { OVIRT_USERNAME: "alice@staff" };

/** The roles that docs/vms.md asks for. Gives her id. */
export async function admitAlice({ rest }: CliSite): Promise<string> {
  const { id } = await rest.post(
    "/users",
    "<user><user_name>alice@staff-authz</user_name><domain><name>staff-authz</name></domain></user>",
  );
  for (const [collection, name, role] of [
    ["clusters", "Default", "UserVmManager"],
    ["storagedomains", "data", "DiskCreator"],
  ]) {
    const permission = `<permission><role><name>${role}</name></role><user id="${id}"/></permission>`;
    await rest.post(`/${collection}/${(await rest.find(`/${collection}`, name)).id}/permissions`, permission);
  }
  return id;
}

/** `env` says who runs the commands. */
export function commandTest(
  title: string,
  options: TestOptions & { env?: Json },
  body: (site: CliSite) => Promise<void>,
) {
  test.concurrent(
    title,
    async () => {
      const { env, ...ofSite } = options;
      const simulator = await startTestSimulator(ofSite);
      try {
        await body(new CliSite(simulator, await YamlProject.create({ ...simulator.env, ...env })));
      } finally {
        await simulator.close();
      }
    },
    1_800_000,
  );
}

export const web = (inputs: Json) =>
  vm({ ...runningVm, name: "web", rebootPolicy: "reboot", ...inputs }, { deleteBeforeReplace: true });

export const withData = {
  data: declare("Disk", { name: "data", ...entry }),
  attached: declare("DiskAttachment", { vm: "${web.id}", disk: "${data.id}" }),
};

export async function expectHelper(project: YamlProject, code: number, ...args: string[]) {
  const outcome = await helper(project, ...args);
  expect(outcome).toMatchObject({ code, output: expect.any(String) });
  return outcome.output;
}

async function createAndLookUp(site: CliSite, resources: Json) {
  site.write(resources);
  expect(await site.writesOf(() => site.pulumi("preview"))).toEqual([]);
  const invoke = (name: string, args: Json) => ({ "fn::invoke": { function: `ovirt:index:${name}`, arguments: args } });
  site.project.write({
    resources,
    variables: { one: invoke("getVm", { id: "${web.id}" }), all: invoke("getDiskAttachments", { vm: "${web.id}" }) },
    outputs: { status: "${one.status}", attachments: "${all.ids}" },
  });
  expect(await site.pulumi("up")).toMatch(/status *: "up"/);
  const id = await site.idOf("vms", "web");
  expect(await site.read({ id })).toMatchObject({ status: "up" });
  return id;
}

async function driftAndRepair(site: CliSite, id: string) {
  await site.run("put", `/vms/${id}`, "<vm><comment>tampered</comment></vm>");
  expect(await expectHelper(site.project, 2, "drift")).toMatch(/comment.*tampered/);
  await site.pulumi("refresh");
}

/** The steps of docs/importing.md, in a stack of its own. */
async function discoverAndImport(site: CliSite) {
  const { PULUMI_HOME: _home, PULUMI_BACKEND_URL: _backend, ...env } = site.project.env;
  const other = await YamlProject.create(env);
  const writes = await site.writesOf(async () => {
    await expectHelper(other, 0, "discover", "--cluster", "Default", "--output", "import.json");
    const { resources } = JSON.parse(readFileSync(join(other.folder, "import.json"), "utf8"));
    expect(resources.map(({ name }: Json) => name)).toContain("vm-web");
    expect(resources.filter(({ type }: Json) => type.endsWith(":Snapshot"))).toEqual([]);
    await other.pulumi("import", "--file", "import.json", "--out", "imported.yaml", "--yes", "--skip-preview");
    await expectHelper(other, 0, "mend-yaml", "imported.yaml", "Main.yaml");
    await other.pulumi("preview", "--expect-no-changes", "--diff");
  });
  expect(writes).toEqual([]);
}

/** `meanwhile` runs while the edited VM is up. Nothing is left at the end. */
export async function everyCommand(site: CliSite, inputs: Json, others: Json, meanwhile = async (_vmId: string) => {}) {
  const program = (edit: Json = {}) => ({ web: web({ ...inputs, comment: "declared", ...edit }), ...others });
  const id = await createAndLookUp(site, program());
  await driftAndRepair(site, id);

  const edited = program({ cpu: { cores: 2 }, disks: { root: { ...runningVm.disks.root, size: "2 GiB" } } });
  await site.up(edited);
  expect(await site.read({ id })).toMatchObject({
    status: "up",
    comment: "declared",
    cpu: { topology: { cores: "2" } },
  });
  expect((await site.disks({ id })).root.disk.provisioned_size).toBe(`${2 * GIB}`);
  await expectHelper(site.project, 0, "drift");
  await discoverAndImport(site);
  await meanwhile(id);

  await site.up(edited, "--replace", urnOf("Vm", "web"));
  const successor = await site.rest.find("/vms", "web");
  expect([successor.id === id, successor.status]).toEqual([false, "up"]);
  expect(Object.keys(await site.disks(successor)).sort()).toEqual(["data", "root"]);
  await site.pulumi("destroy");
  expect([await site.names("vms"), await site.names("disks")]).toEqual([[], []]);
}
