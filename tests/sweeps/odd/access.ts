import type { Home } from "./home";
import type { Maker, Thing } from "./maker";
import { any, type Members, type Oddity } from "./members";
import { COUNTS, texts } from "./values";

const limits = (...paths: string[]) => paths.map((path) => any(path, COUNTS));

const rates = (way: string): Oddity =>
  [
    [0, 0, 0],
    [10, 10, 1],
    [10, 5, 1],
    [10, undefined, undefined],
  ].map(([average, peak, burst]) => ({ [`${way}_average`]: average, [`${way}_peak`]: peak, [`${way}_burst`]: burst }));

const QOS: Record<string, [plain: Members, oddities: Oddity[]]> = {
  storage: [{}, limits("max_iops", "max_read_iops", "max_throughput", "max_write_throughput", "cpu_limit")],
  cpu: [{ cpu_limit: 50 }, limits("cpu_limit")],
  network: [{}, [rates("inbound"), rates("outbound")]],
  hostnetwork: [
    { outbound_average_linkshare: 10 },
    limits("outbound_average_linkshare", "outbound_average_upperlimit", "outbound_average_realtime"),
  ],
};

/** All may have one name. */
export async function qos(maker: Maker, dataCenter: Thing) {
  const made: Record<string, Thing[]> = {};
  for (const [type, [plain, oddities]] of Object.entries(QOS)) {
    made[type] = await maker.several(1, () => ({
      resource: "Qos",
      collection: `${dataCenter.path}/qoss`,
      element: "qos",
      plain: { name: "limit", type, ...plain },
      oddities: [...texts("description"), ...oddities],
    }));
  }
  return made;
}

export async function quotas(
  maker: Maker,
  { dataCenter, cluster, domain }: Pick<Home, "dataCenter" | "cluster" | "domain">,
) {
  const made = await maker.several(3, (index) => ({
    resource: "Quota",
    collection: `${dataCenter.path}/quotas`,
    element: "quota",
    plain: { name: `quota${index}` },
    oddities: [
      ...texts("description"),
      ...limits("cluster_soft_limit_pct", "cluster_hard_limit_pct", "storage_soft_limit_pct", "storage_hard_limit_pct"),
    ],
    count: 3,
  }));
  for (const { path } of made) {
    await maker.send("POST", `${path}/quotaclusterlimits`, "quota_cluster_limit", {
      cluster: maker.one([undefined, { "@id": cluster.id }]),
      vcpu_limit: maker.one([-1, 0, 7]),
      memory_limit: maker.one([-1, 0, 0.3, 1.5, 1024]),
    });
    await maker.send("POST", `${path}/quotastoragelimits`, "quota_storage_limit", {
      storage_domain: maker.one([undefined, { "@id": domain.id }]),
      limit: maker.one([-1, 0, 3, 2 ** 20]),
    });
  }
  return made;
}

const [LOGIN, CREATE_VM, CONFIGURE_ENGINE] = [1300, 1, 800].map((id) => ({ "@id": id }));

export async function roles(maker: Maker) {
  const made = await maker.several(2, () => ({
    resource: "Role",
    collection: "/roles",
    element: "role",
    plain: { name: maker.name("role"), administrative: false, "permits.permit": [LOGIN] },
    oddities: [
      ...texts("description"),
      [{ "permits.permit": [CREATE_VM, LOGIN] }, { administrative: true, "permits.permit": [CONFIGURE_ENGINE] }],
    ],
    isFixed: true,
  }));
  if (maker.chance(0.5)) await maker.send("DELETE", `${made[0].path}/permits/${LOGIN["@id"]}`, "");
  return made;
}

/** A user and a group, each with roles on some of the objects, and the user on the whole system too. */
export async function grants(maker: Maker, ownRoles: Thing[], objects: Thing[]) {
  const register = (resource: string, element: string, plain: Members) =>
    maker.need({
      ...{ resource, element, collection: `/${element}s`, naming: false },
      plain: { ...plain, "domain.name": "staff-authz" },
    });
  const user = await register("User", "user", { user_name: "alice@staff-authz" });
  const group = await register("Group", "group", { name: "operators" });
  for (const [index, { path }] of [{ path: "" }, ...maker.some(objects, 5)].entries()) {
    await maker.add({
      resource: "Permission",
      collection: `${path}/permissions`,
      element: "permission",
      plain: {
        "role.@id": maker.one(ownRoles).id,
        ...(index % 2 ? { "group.@id": group.id } : { "user.@id": user.id }),
      },
    });
  }
}
