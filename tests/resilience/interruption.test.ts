/** Ctrl-C and `kill -9`. */
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Front, HttpRequest, SimulatorOptions } from "../../simulator";
import { Driver } from "../support/driver";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { YamlProject } from "../support/stack";
import { Deployment, Ref, type Program } from "./deployment";
import { assertCensus, assertValues, census, censusWith } from "./inspection";

let simulator: TestSimulator;
afterEach(() => simulator.close());

async function until(holds: () => unknown) {
  while (!holds()) await sleep(5);
}

function site(edited: boolean): Program {
  const [dataCenter, cluster, host, storageDomain] = ["dc", "cluster", "host", "domain"].map((name) => new Ref(name));
  const [vm, disk, template] = ["vm", "disk", "template"].map((name) => new Ref(name));
  const size = edited ? "2 GiB" : "1 GiB";
  const machine = { cluster, memory: size, cpu: { sockets: 1 }, nics: {}, tags: [], rebootPolicy: "reboot" };
  const login = { address: "node.example.com", rootPassword: "root secret" };
  const resources: Record<string, [string, object]> = {
    dc: ["DataCenter", {}],
    cluster: ["Cluster", { dataCenter }],
    host: ["Host", { cluster, comment: "rack 1", networks: [], ...login }],
    domain: ["StorageDomain", { dataCenter, host, nfs: { address: "nas.example.com", path: "/exports/a" } }],
    vm: [
      "Vm",
      { ...machine, disks: { root: { size, storageDomain, bootable: true } }, state: edited ? "stopped" : "running" },
    ],
    disk: ["Disk", { storageDomain, size }],
    attachment: ["DiskAttachment", { vm, disk, active: true }],
    snapshot: ["Snapshot", { vm, description: "before", disks: ["root"] }],
    seed: ["Vm", { cluster, disks: { base: { size: "1 GiB", storageDomain } } }],
    template: ["Template", { vm: new Ref("seed") }],
    copy: ["Vm", { cluster, template, clone: true }],
    pool: ["VmPool", { cluster, template, size: edited ? 2 : 1 }],
  };
  return Object.fromEntries(Object.entries(resources).map(([name, [type, inputs]]) => [name, { type, inputs }]));
}

test("Ctrl-C ends every wait of a site's life while the engine stands still, and the next run goes on", async () => {
  simulator = await startTestSimulator({ timeScale: 1 });
  const { clock } = simulator.engine;
  clock.manual = true;
  const baseline = await census(simulator.rest);
  const driver = new Driver(simulator.env);
  const deployment = new Deployment(driver, 1);
  const interrupted = new Set<string>();
  const isNewWait = (line: string) => {
    const wait = line.replace(/-[\da-f]{7}\b|[\da-f-]{36}| \(.*/g, "");
    return line.startsWith("status:") && !interrupted.has(wait) && interrupted.add(wait);
  };

  const writes = () => simulator.requests.filter(({ method }) => method !== "GET").length;
  let writesAtLastWait = 0;
  /** Time passes on the engine only during a wait that has been interrupted before. */
  const isInNewWait = () => {
    const lines = driver.logs.splice(0);
    if (lines.some(isNewWait)) return true;
    if (lines.length > 0) writesAtLastWait = writes();
    if (writesAtLastWait === writes()) clock.advance(2000);
    return false;
  };

  for (const program of [site(false), site(true), {}]) {
    for (let outcome: string | undefined; outcome !== "done";) {
      outcome = undefined;
      const run = deployment.up(program).then(
        () => (outcome = "done"),
        (error: AggregateError) => (outcome = error.errors.map(({ message }) => message).join("\0")),
      );
      await until(() => outcome || isInNewWait());
      driver.cancel();
      const errors = (await run).split("\0").filter((message) => message !== "done");
      expect(errors.filter((message) => !/Cancelled while/.test(message))).toEqual([]);
    }
    await assertValues(simulator.rest, deployment, program);
    assertCensus(await census(simulator.rest), censusWith(baseline, program));
  }
  for (const wait of [
    /to be installed/,
    /creating disk/,
    /VM vm to come up/,
    /shut down/,
    /taking snap/,
    /creating templ/,
    /to go/,
  ])
    expect([...interrupted]).toContainEqual(expect.stringMatching(wait));
}, 600_000);

describe("under the real CLI", () => {
  const disks = { root: { size: "1 GiB", storageDomain: "data" } };
  const web = { type: "ovirt:Vm", properties: { cluster: "Default", disks } };
  const names = async (path: string) => (await simulator.rest.list(path)).map(({ name }) => name);
  const records = ({ env }: YamlProject) => {
    const folder = join(env.PULUMI_HOME!, "ovirt/creating");
    return existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
  };

  async function projectWith(resources: object, options: SimulatorOptions = {}) {
    simulator = await startTestSimulator(options);
    return YamlProject.create(simulator.env, { resources });
  }

  function startUp({ folder: cwd, env }: YamlProject) {
    const cli = spawn("pulumi", ["up", "--yes", "--skip-preview", "--non-interactive"], {
      cwd,
      env: { ...process.env, ...env },
    });
    let output = "";
    for (const stream of [cli.stdout, cli.stderr]) stream.on("data", (text) => (output += text));
    return { cli, output: () => output, ended: once(cli, "close") };
  }

  function childrenOf(cliPid: number, program: string) {
    const processes = execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,args="], { encoding: "utf8" }).split("\n");
    return processes
      .map((line) => line.trim().split(/\s+/))
      .filter(([, parent, ...args]) => Number(parent) === cliPid && args.join().includes(program))
      .map(([pid]) => Number(pid));
  }

  /** Kills the plugin when the engine has acted on these requests, and before it has answered any. */
  async function killedAt(paths: string[], resources: object) {
    let held: HttpRequest[] | undefined = [];
    const wrapFront =
      (front: Front): Front =>
      async (request) => {
        const reply = await front(request);
        if (held && request.method === "POST" && paths.some((path) => request.path.endsWith(path))) {
          held.push(request);
          await until(() => !held);
        }
        return reply;
      };
    const project = await projectWith(resources, { wrapFront });
    const { cli, ended } = startUp(project);
    await until(() => held?.length === paths.length || cli.exitCode !== null);
    const plugins = childrenOf(cli.pid!, "pulumi-resource-ovirt");
    const hosts = childrenOf(cli.pid!, "pulumi-language-yaml");
    expect(plugins).not.toEqual([]);
    for (const pid of plugins) process.kill(pid, "SIGKILL");
    await ended;
    // The CLI may leave its language host behind when a plugin dies.
    for (const pid of hosts) spawnSync("kill", [String(pid)]);
    held = undefined;
    return project;
  }

  const importCommands = (output: string) => [...new Set(output.match(/pulumi import \S+ \S+ \S+/g))].sort();

  test("Ctrl-C returns while the disk is still locked, and keeps the VM in the state", async () => {
    const project = await projectWith({ web }, { operationMs: { createDisk: 3_600_000 } });
    const { cli, ended, output } = startUp(project);
    await until(() => output().includes("creating disk root") || cli.exitCode !== null);
    cli.kill("SIGINT");
    await ended;
    expect(output()).toMatch(/Cancelled while creating disk root/);
    const [{ id }] = await simulator.rest.list("/vms");
    expect(await project.pulumi("stack", "export")).toContain(`"id": "${id}"`);

    simulator.settle();
    await project.pulumi("up", "--yes", "--skip-preview");
    expect(await names("/vms")).toHaveLength(1);
    expect((await names("/disks")).filter((name) => name === "root")).toHaveLength(1);
    expect(records(project)).toEqual([]);
  });

  test("after kill -9 the next run refuses with the import command, which then finishes the object", async () => {
    const project = await killedAt(["/vms"], { web });
    const [{ id, name }] = await simulator.rest.list("/vms");
    const { code, output } = await project.attempt("up", "--yes");
    expect(code).not.toBe(0);
    expect(importCommands(output)).toEqual([`pulumi import ovirt:index:Vm web ${id}`]);

    await project.pulumi(...importCommands(output)[0]!.split(" ").slice(1), "--yes", "--skip-preview");
    await project.pulumi("up", "--yes", "--skip-preview");
    expect(await names("/vms")).toEqual([name]);
    expect(await simulator.rest.list(`/vms/${id}/diskattachments`)).toHaveLength(1);
    expect(records(project)).toEqual([]);
  });

  test("after kill -9 a machine without the records is warned, by what the engine holds", async () => {
    const data = { type: "ovirt:Disk", properties: { name: "pgdata", size: "1 GiB", storageDomain: "data" } };
    const project = await killedAt(["/vms", "/disks"], { web, data });
    for (const file of records(project)) rmSync(file);
    const [[vm], disk] = [await simulator.rest.list("/vms"), await simulator.rest.find("/disks", "pgdata")];
    expect(importCommands(await project.pulumi("preview"))).toEqual([
      `pulumi import ovirt:index:Disk data ${disk.id}`,
      `pulumi import ovirt:index:Vm web ${vm.id}`,
    ]);
  });
});
