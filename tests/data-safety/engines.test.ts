import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { makeCertificates } from "../../simulator/http/certificates";
import { Faults } from "../../simulator/http/fault-injection";
import { serve } from "../../simulator/http/server";
import { type CliSite, cliTest, vm } from "../support/cli-site";
import { computeFixtures } from "../support/compute";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { holds } from "./page";

const program = { db: vm({ name: "db" }) };
const hostOf = (url: string) => new URL(url).host;
const instanceOf = async ({ rest }: TestSimulator) => (await rest.get("")).product_info.instance_id;

async function withOther(work: (other: TestSimulator) => Promise<void>) {
  const other = await startTestSimulator();
  await work(other).finally(() => other.close());
}

/** The same engine, in its newest version, behind another port and another certificate. */
async function moveAddress({ simulator, project }: CliSite) {
  const tls = await makeCertificates();
  const server = await serve(simulator.front, new Faults(simulator.engine), tls, {});
  simulator.engine.onClose(server.close);
  const caFile = join(project.folder, "new-ca.pem");
  writeFileSync(caFile, tls.ca);
  Object.assign(project.env, { OVIRT_URL: server.origin, OVIRT_CAFILE: caFile });
  return server.origin;
}

async function addUser(simulator: TestSimulator, name: string) {
  simulator.addAccount(name);
  const { rest } = simulator;
  const user = await rest.post(
    "/users",
    `<user><user_name>${name}@staff-authz</user_name><domain><name>staff-authz</name></domain></user>`,
  );
  const cluster = await rest.find("/clusters", "Default");
  for (const role of ["PowerUserRole", "UserVmManager"])
    await rest.post(
      `/clusters/${cluster.id}/permissions`,
      `<permission><role><name>${role}</name></role><user id="${user.id}"/></permission>`,
    );
  return { ...simulator.env, OVIRT_USERNAME: `${name}@staff` };
}

async function forgetEngine(site: CliSite) {
  const state = JSON.parse(await site.exported());
  for (const { outputs } of state.deployment.resources) delete outputs?.__ovirt?.engine;
  const file = join(site.project.folder, "older.json");
  writeFileSync(file, JSON.stringify(state));
  await site.project.pulumi("stack", "import", "--file", file);
}

cliTest("every command refuses another engine, until the stack is moved on purpose", (site) =>
  withOther(async (other) => {
    holds("The state records the host name", "A run against another engine refuses");
    holds("To move on purpose", "Objects that the new engine lacks");
    await site.up(program);
    const [old, now] = [await instanceOf(site.simulator), await instanceOf(other)];
    const user = (await site.rest.get("")).authenticated_user.id;
    const state = await site.exported();
    for (const recorded of [hostOf(site.simulator.url), old, user]) expect(state).toContain(recorded);
    Object.assign(site.project.env, other.env);
    const message = new RegExp(
      `${hostOf(site.simulator.url)} \\(${old}\\).*${hostOf(other.url)} \\(${now}\\).*OVIRT_MOVE_FROM=${old} pulumi refresh`,
    );
    for (const command of ["refresh", "preview", "destroy"]) await site.fails(message, command);
    site.write({ ...program, web: vm({ name: "web" }) });
    await site.fails(message, "up", "--target", "**::web");
    expect([await site.names("vms"), await other.rest.list("/vms")]).toEqual([["db"], []]);

    site.project.env.OVIRT_MOVE_FROM = old;
    await site.pulumi("refresh");
    delete site.project.env.OVIRT_MOVE_FROM;
    await site.up(program);
    expect([await site.names("vms"), (await other.rest.list("/vms")).length]).toEqual([["db"], 1]);
  }),
);

cliTest("a VM is handed to the provider of another engine only on purpose", (site) =>
  withOther(async (other) => {
    await site.up(program);
    const { url, username, password, caFile } = other;
    const second = { type: "pulumi:providers:ovirt", properties: { url, username, password, caFile } };
    site.write({ second, db: vm({ name: "db" }, { provider: "${second}" }) });
    await site.fails(/which is another/, "up");

    site.project.env.OVIRT_MOVE_FROM = await instanceOf(site.simulator);
    await site.pulumi("refresh", "--run-program");
    delete site.project.env.OVIRT_MOVE_FROM;
    await site.pulumi("up");
    expect([await site.names("vms"), (await other.rest.list("/vms")).length]).toEqual([["db"], 1]);
  }),
);

cliTest(
  "the same engine works under a new address, certificate and version",
  async (site) => {
    holds("keeps working under a new address");
    await site.up({ ...program, web: vm({ name: "web" }) });
    await site.run("delete", `/vms/${await site.idOf("vms", "web")}`);
    site.simulator.upgrade("4.5.7");
    const address = await moveAddress(site);
    await site.up({ db: vm({ name: "db", comment: "moved" }) }, "--refresh");
    expect(await site.exported()).toContain(hostOf(address));
    expect(await site.rest.find("/vms", "db")).toMatchObject({ comment: "moved" });
  },
  { engineVersion: "4.3.10" },
);

cliTest("a user who cannot see the engine's id is kept to it too", (site) =>
  withOther(async (other) => {
    holds("shows its id only to administrators", "knows the user by the same id", "the same address is enough too");
    const { env } = site.project;
    const [alice, bob] = [await addUser(site.simulator, "alice"), await addUser(site.simulator, "bob")];
    const lose = async (name: string) => site.run("delete", `/vms/${await site.idOf("vms", name)}`);
    Object.assign(env, alice);
    await site.up(Object.fromEntries(["a", "b", "c"].map((name) => [name, vm({ name })])));
    expect(await site.exported()).not.toContain(await instanceOf(site.simulator));

    Object.assign(env, await addUser(other, "alice"));
    await site.fails(/which is another/, "refresh");
    await lose("a");
    Object.assign(env, bob);
    expect(await site.pulumi("refresh")).toMatch(/1 deleted/);
    await lose("b");
    await moveAddress(site);
    expect(await site.pulumi("refresh")).toMatch(/1 deleted/);
    await moveAddress(site);
    env.OVIRT_USERNAME = alice.OVIRT_USERNAME;
    await site.pulumi("refresh", "--expect-no-changes");
  }),
);

cliTest("state that names no engine opens, is not emptied by another engine, and gains the name", (site) =>
  withOther(async (other) => {
    holds("State from before this record", "a missing object is taken for gone");
    await computeFixtures(site.rest).addCluster("lab");
    await site.up({ db: vm({ name: "db", cluster: "lab" }), web: vm({ name: "web", cluster: "lab" }) });
    await forgetEngine(site);
    await site.pulumi("preview", "--expect-no-changes");
    Object.assign(site.project.env, other.env);
    await site.fails(/Neither the VM \w+ nor its cluster/, "refresh");

    Object.assign(site.project.env, site.simulator.env);
    await site.run("delete", `/vms/${await site.idOf("vms", "web")}`);
    expect(await site.pulumi("refresh")).toMatch(/1 deleted/);
    expect(await site.exported()).toContain(await instanceOf(site.simulator));
  }),
);
