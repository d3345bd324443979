/** Fills an engine with odd objects of every kind, in the order in which they refer to each other. */
import type { TestSimulator } from "../../support/simulator";
import * as access from "./access";
import * as grouping from "./grouping";
import type { Home } from "./home";
import { Harvest, Maker, type Thing } from "./maker";
import * as network from "./network";
import * as site from "./site";
import * as storage from "./storage";
import * as templates from "./templates";
import * as vms from "./vms";

/** Waits for all, even after a failure: a clean-up must not race with what is still being made. */
async function all<Results extends unknown[]>(...work: { [At in keyof Results]: Promise<Results[At]> }) {
  await Promise.allSettled(work);
  return (await Promise.all(work)) as Results;
}

async function homeOf(maker: Maker): Promise<Home> {
  const existing = async (collection: string, name: string): Promise<Thing> => {
    const { id } = await maker.rest.find(collection, name);
    return { id, name, path: `${collection}/${id}` };
  };
  const dataCenter = await existing("/datacenters", "Default");
  const domain = await existing("/storagedomains", "data");
  const cluster = await maker.need({
    resource: "Cluster",
    collection: "/clusters",
    element: "cluster",
    plain: { name: maker.name("home"), "data_center.@id": dataCenter.id, "cpu.type": site.CPU_TYPE },
  });
  const [dataCenters, macPools, qos, quotas, tags] = await all(
    site.dataCenters(maker.about("data centers")),
    network.macPools(maker.about("MAC pools")),
    access.qos(maker.about("QoS"), dataCenter),
    access.quotas(maker.about("quotas"), { dataCenter, cluster, domain }),
    grouping.tags(maker.about("tags")),
  );
  return {
    ...{ dataCenter, domain, cluster, dataCenters, qos, quotas, tags },
    defaultCluster: await existing("/clusters", "Default"),
    defaultHost: await existing("/hosts", "host1"),
    clusters: await site.clusters(maker.about("clusters"), [dataCenter, ...dataCenters], macPools),
  };
}

async function workloads(maker: Maker, home: Home, fittings: vms.Fittings) {
  const vm = async (topic: string, cluster: Thing, then?: (own: Maker, made: Thing) => Promise<unknown>) => {
    const own = maker.about(topic);
    const made = await vms.vm(own, home, fittings, cluster, topic);
    await then?.(own, made);
    return made;
  };
  const withDisks = (then: (own: Maker, made: Thing) => Promise<unknown>) => async (own: Maker, made: Thing) => {
    await vms.addDisks(own, made, home, fittings);
    await then(own, made);
  };
  const { cluster, defaultCluster } = home;
  const [first, second] = await all(
    vm("first", cluster),
    vm("second", cluster),
    vm("third", defaultCluster),
    vm("fourth", defaultCluster),
    vm("snapped", defaultCluster, withDisks(vms.snapshots)),
    vm(
      "source",
      defaultCluster,
      withDisks((own, made) => templates.templates(own, home, made)),
    ),
    vm("running", defaultCluster, withDisks(vms.run)),
  );
  return [first, second];
}

export async function makeOddObjects(
  { rest, prefix = "oddone", isReal }: TestSimulator,
  seed: number,
  harvest: Harvest,
) {
  const maker = new Maker(rest, harvest, seed, prefix);
  const home = await homeOf(maker);
  const [networks, sharedDisks, instanceTypes, roles, cpuProfiles, diskProfiles] = await all(
    network.networks(maker.about("networks"), home),
    storage.disks(maker.about("disks"), home),
    templates.instanceTypes(maker.about("instance types")),
    access.roles(maker.about("roles")),
    site.cpuProfiles(maker.about("CPU profiles"), home),
    storage.diskProfiles(maker.about("disk profiles"), home),
    site.orphanedCluster(maker.about("orphan")),
    vms.namesakes(maker.about("namesakes"), home, site.CPU_TYPE),
  );
  const profiles = await network.vnicProfiles(maker.about("vNIC profiles"), home, networks);
  const [members, host, pool] = await all(
    workloads(maker, home, { profiles, sharedDisks, instanceTypes }),
    site.host(maker.about("host"), home, networks),
    templates.pool(maker.about("pool"), home),
    storage.domains(maker.about("domains"), home),
  );
  const targets = [
    home.dataCenters,
    home.clusters,
    home.quotas,
    networks,
    profiles,
    cpuProfiles,
    diskProfiles,
    members,
  ];
  await grouping.affinity(maker.about("affinity"), home, members, host);
  await access.grants(maker.about("grants"), roles, [...targets.flatMap((it) => it.slice(0, 1)), host, pool]);
  // A host that serves no Gluster would go out of service.
  if (!isReal) await storage.glusterVolume(maker.about("Gluster"), home, host);
  if (maker.chance(0.3)) await maker.send("POST", `${host.path}/deactivate`, "action");
  await maker.atRest(host);
}

export { Harvest };
