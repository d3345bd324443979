/** Parts of a site, for the tests of infrastructure. */
import type { SimulatorOptions } from "../../simulator";
import { Driver, type Json } from "./driver";
import { type Rest, startTestSimulator, type TestSimulator } from "./simulator";

export { fcLun, iscsiLun, TARGET } from "./hardware";

export const nfs = (name: string) => ({ address: "nas.example.com", path: `/exports/${name}` });

export const hostInputs = (name: string, cluster: string, more: Json = {}) => ({
  name,
  cluster,
  address: `${name}.example.com`,
  rootPassword: "host-secret",
  ...more,
});

/** A data center, a cluster and a host, all named after the site. */
export async function bareSite(stack: Driver, name: string, dataCenterInputs: Json = {}) {
  const dataCenter = await stack.create("DataCenter", name, { name, ...dataCenterInputs });
  const cluster = await stack.create("Cluster", name, { name, dataCenter: dataCenter.id });
  const host = await stack.create("Host", name, hostInputs(`${name}1`, cluster.id));
  const domainInputs = (domain: string, more: Json = {}) => ({
    name: domain,
    dataCenter: dataCenter.id,
    host: host.id,
    nfs: nfs(domain),
    ...more,
  });
  return { dataCenter, cluster, host, domainInputs };
}

/** A test with a simulator and a stack of its own. Several may run at once, since a refusal waits for the run to go quiet. */
export function infrastructureTest(
  title: string,
  work: (site: { simulator: TestSimulator; rest: Rest; stack: Driver }) => Promise<void>,
  options: SimulatorOptions = {},
) {
  test.concurrent(
    title,
    async () => {
      const simulator = await startTestSimulator(options);
      try {
        await work({ simulator, rest: simulator.rest, stack: new Driver(simulator.env) });
      } finally {
        await simulator.close();
      }
    },
    300_000,
  );
}

/** The ids in every collection that a site adds to. */
export async function inventory(rest: Rest) {
  const collections =
    "datacenters clusters hosts networks vnicprofiles storagedomains storageconnections roles groups vms".split(" ");
  const idsIn = async (name: string) => [name, (await rest.list(`/${name}`)).map(({ id }) => id).sort()] as const;
  return Object.fromEntries(await Promise.all(collections.map(idsIn)));
}
