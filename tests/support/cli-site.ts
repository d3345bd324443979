/** A simulator with a YAML project under the real CLI, for the tests of what is replaced, kept and deleted. */
import type { SimulatorOptions } from "../../simulator";
import type { Json } from "./driver";
import { startTestSimulator, type TestSimulator } from "./simulator";
import { YamlProject } from "./stack";
import { VmSite } from "./vm-site";

export const declare = (type: string, properties: Json, options: Json = {}) => ({
  type: `ovirt:${type}`,
  properties,
  options,
});
export const vm = (properties: Json = {}, options: Json = {}) =>
  declare("Vm", { cluster: "Default", ...properties }, options);
export const entry = { size: "1 GiB", storageDomain: "data" };
export const disk = (name: string, options: Json = {}) => declare("Disk", { name, ...entry }, options);
export const urnOf = (type: string, name: string) => `urn:pulumi:dev::site::ovirt:index:${type}::${name}`;

export class CliSite extends VmSite {
  constructor(
    simulator: TestSimulator,
    readonly project: YamlProject,
  ) {
    super(simulator);
  }

  write(resources: Json) {
    this.project.write({ resources });
  }

  /** All that a command prints. It must succeed, and skips its preview. */
  async pulumi(...args: string[]) {
    const { code, output } = await this.project.attempt(...withoutPrompts(args));
    if (code !== 0) throw new Error(`pulumi ${args.join(" ")} exited with ${code}:\n${output}`);
    return output;
  }

  up(resources: Json, ...flags: string[]) {
    this.write(resources);
    return this.pulumi("up", ...flags);
  }

  /** The command must fail, with this message. */
  async fails(message: RegExp, ...args: string[]) {
    const { code, output } = await this.project.attempt(...withoutPrompts(args));
    expect(output).toMatch(message);
    expect(code).not.toBe(0);
    return output;
  }

  /** The same, and it must not have written to the engine. */
  async refuses(message: RegExp, ...args: string[]) {
    expect(await this.writesOf(() => this.fails(message, ...args))).toEqual([]);
  }

  /** In the preview, and in an update that skips it. */
  async refusesUpdate(message: RegExp, resources: Json, ...flags: string[]) {
    this.write(resources);
    await this.refuses(message, "preview", ...flags);
    await this.refuses(message, "up", ...flags);
  }

  async idOf(collection: string, name: string): Promise<string> {
    return (await this.rest.find(`/${collection}`, name))?.id;
  }

  async names(collection: string): Promise<string[]> {
    const names = (await this.rest.list(`/${collection}`)).map(({ name }) => name);
    return names.filter((name) => !["OVF_STORE", "Blank"].includes(name)).sort();
  }

  async snapshots(vmId: string): Promise<string[]> {
    const all = await this.rest.list(`/vms/${vmId}/snapshots`);
    return all.filter((it) => it.snapshot_type === "regular").map(({ id }) => id);
  }

  /** A VM that no stack knows, with disks of 1 GiB. */
  async addVm(name: string, disks: string[] = [], { template = "Blank", cluster = "Default" } = {}): Promise<string> {
    const xml = `<vm><name>${name}</name><cluster><name>${cluster}</name></cluster><template><name>${template}</name></template></vm>`;
    const made = await this.run("post", "/vms", xml);
    for (const alias of disks) await this.attach(made, await this.addDisk(alias));
    return made.id;
  }

  exported() {
    return this.project.pulumi("stack", "export");
  }
}

function withoutPrompts(args: string[]) {
  return ["up", "destroy", "refresh", "import"].includes(args[0]!) ? [...args, "--yes", "--skip-preview"] : args;
}

/** Several run at once, since a refusal waits for its run to go quiet. */
export function cliTest(title: string, body: (site: CliSite) => Promise<void>, options: SimulatorOptions = {}) {
  test.concurrent(
    title,
    async () => {
      const simulator = await startTestSimulator(options);
      try {
        await body(new CliSite(simulator, await YamlProject.create(simulator.env)));
      } finally {
        await simulator.close();
      }
    },
    900_000,
  );
}
