import { many } from "../support/simulator";
import { xml } from "../lifecycle/plain-steps";
import { lifecycleCase, type Subject } from "../lifecycle/table";

const options =
  (expected: object) =>
  async ({ rest, path }: Subject) =>
    expect(Object.fromEntries(many((await rest.get(path)).options?.option).map((it) => [it.name, it.value]))).toEqual(
      expected,
    );

const setOption = ({ rest, path }: Subject, name: string, value: string) =>
  rest.post(`${path}/setoption`, `<action>${xml("option", { name, value })}</action>`);

export const cases = [
  lifecycleCase({
    resource: "GlusterVolume",
    async given({ rest, simulator }) {
      simulator.requireOffer?.("glusterVolumes");
      const [[cluster], [host]] = [await rest.list("/clusters"), await rest.list("/hosts")];
      await rest.put(`/clusters/${cluster.id}`, xml("cluster", { gluster_service: true }));
      await rest.post(
        "/clusters",
        "<cluster><name>second</name><data_center><name>Default</name></data_center></cluster>",
      );
      const other = await rest.post(
        "/hosts",
        `<host><name>other</name><address>other.example.com</address><root_password>x</root_password><cluster id="${cluster.id}"/></host>`,
      );
      await rest.waitFor(`/hosts/${other.id}`, ({ status }) => status === "up");
      return { host: host.name, other: other.id };
    },
    inputs: ({ host, other }) => ({
      name: "vmstore",
      cluster: "Default",
      type: "replicate",
      replicaCount: 2,
      bricks: [
        { host, directory: "/bricks/a" },
        { host: other, directory: "/bricks/b" },
      ],
    }),
    steps: ({ host, other }) => [
      {
        set: { options: { "auth.allow": "10.*", "nfs.disable": "on" } },
        seen: options({ "auth.allow": "10.*", "nfs.disable": "on" }),
        drift: (subject) => setOption(subject, "auth.allow", "*"),
      },
      { set: { options: { "auth.allow": "10.*" } }, seen: options({ "auth.allow": "10.*" }) },
      { set: { state: "down" }, seen: { status: "down" }, drift: ({ rest, path }) => rest.post(`${path}/start`) },
      { set: { state: undefined }, seen: { status: "up" } },
      { set: { name: "other" }, expect: "refuse" },
      { set: { cluster: "second" }, expect: "refuse" },
      { set: { transports: ["rdma"] }, expect: "refuse" },
      { set: { "bricks[0].directory": "/bricks/c" }, expect: "refuse" },
      { set: { "bricks[0].host": other }, expect: "refuse" },
      { set: { type: "distribute", replicaCount: undefined }, expect: "refuse" },
      { set: { replicaCount: 3, "bricks[2]": { host, directory: "/bricks/c" } }, expect: "refuse" },
    ],
    async remove({ rest, path }) {
      if ((await rest.get(path)).status === "up") await rest.post(`${path}/stop`);
      await rest.delete(path);
    },
    importAs: () => ["Default/vmstore"],
  }),
];
