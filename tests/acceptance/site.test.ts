import { join } from "node:path";
import { Driver } from "../support/driver";
import { Program } from "../support/program";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { inventory } from "../support/site";
import { inlineStack, programIn } from "../support/stack";

const ENTRY = join(__dirname, "../../examples/site/index.ts");
const SECRETS = { rootPassword: "planted-root-password", chapPassword: "planted-chap-password" };
const SEEDS = Array.from({ length: 20 }, (_, index) => index + 1);

/** Checks that the engine ends as it was found. */
async function onFreshEngine(seed: number, timeScale: number, work: (simulator: TestSimulator) => Promise<void>) {
  // The calls that block are short beside the others, and are slowed down so that they overlap.
  const operationMs = { attachDomain: 60, createDomain: 40, detachDomain: 30, activateHost: 60, setupNetworks: 40 };
  const simulator = await startTestSimulator({ fresh: true, seed, jitter: 0.95, timeScale, operationMs });
  try {
    if (!simulator.isReal) simulator.site.requireChap("192.0.2.3", "ovirt", SECRETS.chapPassword);
    const asFound = await inventory(simulator.rest);
    await work(simulator);
    expect(await inventory(simulator.rest)).toEqual(asFound);
  } finally {
    await simulator.close();
  }
}

async function expectBuilt({ rest }: TestSimulator) {
  for (const name of ["north", "south"]) {
    const dataCenter = await rest.find("/datacenters", name);
    expect(dataCenter.status).toBe("up");
    const domains = await rest.list(`/datacenters/${dataCenter.id}/storagedomains`);
    expect(domains.map(({ type, storage, status }) => `${type} ${storage.type} ${status}`).sort()).toEqual([
      "data iscsi active",
      "data nfs active",
      "export nfs active",
      "iso nfs active",
    ]);
    expect(domains.filter(({ master }) => master === "true")).toHaveLength(1);
    for (const number of [1, 2]) {
      const host = await rest.find("/hosts", `${name}${number}`);
      expect(host.status).toBe("up");
      const nics = (await rest.list(`/hosts/${host.id}/nics`)).map((nic) => nic.name);
      expect(nics).toEqual(expect.arrayContaining(["bond0", "bond0.100", "bond0.200", "bond0.300"]));
    }
    const quota = await rest.find(`/datacenters/${dataCenter.id}/quotas`, "tenants");
    const [limit] = await rest.list(`/datacenters/${dataCenter.id}/quotas/${quota.id}/quotaclusterlimits`);
    expect(limit.vcpu_limit).toBe("64");
    const grants = await rest.list(`/clusters/${(await rest.find("/clusters", name)).id}/permissions`);
    expect(grants.map(({ role }) => role.id)).toContain((await rest.find("/roles", "Tenant")).id);
  }
}

test.each(process.env.SITE_ALL_SEEDS_BY_CLI ? SEEDS : [1])(
  "the site example goes up, settles and goes down under the real CLI, seed %i",
  (seed) =>
    onFreshEngine(seed, 0.01, async (simulator) => {
      const stack = await inlineStack(simulator.env, programIn(ENTRY), { project: "site" });
      const config = Object.entries(SECRETS).map(([key, value]) => [key, { value, secret: true }]);
      await stack.setAllConfig(Object.fromEntries(config));
      if (seed === 1) expect((await stack.preview()).changeSummary).toEqual({ create: 31 });
      await stack.up();
      await expectBuilt(simulator);
      await stack.refresh({ expectNoChanges: true });
      await stack.preview({ expectNoChanges: true });
      await stack.destroy();
    }),
  900_000,
);

// A seed varies the simulator's timing, and a real engine has its own.
test.each(process.env.PULUMI_OVIRT_LAB ? [1] : SEEDS)(
  "the site example goes up, settles and goes down in process, seed %i",
  (seed) =>
    onFreshEngine(seed, 0.001, async (simulator) => {
      const stack = new Driver(simulator.env);
      const program = new Program(stack, seed).load(ENTRY, SECRETS);
      await program.up();
      await expectBuilt(simulator);
      expect(await program.changes()).toEqual({});
      await program.destroy({ eagerly: seed % 2 === 0 });
      expect(stack.logs.filter((line) => line.startsWith("warning"))).toEqual([]);
    }),
  300_000,
);
