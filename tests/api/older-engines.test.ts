import { connect, type Engine, firstVersionOf } from "../../provider/api";
import { many, startTestSimulator, type TestSimulator } from "../support/simulator";

const GiB = 2 ** 30;
const doing = "testing";
const adding = { doing, lookUp: async () => undefined };

describe.each(["3.1", "3.4", "3.6", "4.1", "4.3", "4.5"])("the same calls on engine %s", (engineVersion) => {
  let sim: TestSimulator;
  let engine: Engine;
  let close: () => Promise<void>;
  let site: Record<"dataCenter" | "cluster" | "host" | "domain", string>;

  beforeAll(async () => {
    sim = await startTestSimulator({ engineVersion });
    const connection = connect({ url: new URL(sim.url).host }, sim.env);
    engine = connection.operation({ timeoutMs: 150_000 });
    close = () => connection.close();
    const [dataCenter, cluster, host, domain] = await Promise.all(
      ["datacenters", "clusters", "hosts", "storagedomains"].map(
        async (path) => (await sim.rest.list(`/${path}`))[0].id,
      ),
    );
    site = { dataCenter, cluster, host, domain };
  });
  afterAll(async () => {
    await close();
    const sessions = sim.openSessions();
    await sim.close();
    expect(sessions).toBe(0);
  });

  const addVm = async (name: string) =>
    (
      await engine.add(
        "Vm",
        "vms",
        {
          name,
          cluster: { id: site.cluster },
          template: { name: "Blank" },
          memory: GiB,
          memory_policy: { max: 4 * GiB },
        },
        adding,
      )
    ).body.id!;
  const newDisk = (alias: string) => ({
    alias,
    format: "cow" as const,
    provisioned_size: GiB,
    storage_domains: [{ id: site.domain }],
  });
  async function addDisk(alias: string) {
    const { id } = (await engine.add("Disk", "disks", newDisk(alias), adding)).body;
    sim.settle();
    return id!;
  }
  async function addNetwork(name: string, vlan?: number) {
    const network = { name, data_center: { id: site.dataCenter }, vlan: vlan ? { id: vlan } : undefined };
    const { id } = (await engine.add("Network", "networks", network, adding)).body;
    await engine.add("Network", `clusters/${site.cluster}/networks`, { id, required: false }, adding);
    sim.settle();
    return id!;
  }

  test("the version is detected", async () => {
    const { major, minor } = await engine.version();
    expect(`${major}.${minor}`).toBe(engineVersion);
  });

  test("a VM is read with its disks and NICs", async () => {
    const vm = await addVm("followed");
    const [profile] = await engine.list("VnicProfile", `networks/${await addNetwork("plain")}/vnicprofiles`);
    await engine.add(
      "Nic",
      `vms/${vm}/nics`,
      { name: "nic1", vnic_profile: { id: profile.id }, plugged: true },
      adding,
    );
    await engine.add(
      "DiskAttachment",
      `vms/${vm}/diskattachments`,
      { interface: "virtio", bootable: true, active: true, disk: newDisk("root") },
      adding,
    );
    sim.settle();
    await engine.update(
      "Vm",
      `vms/${vm}`,
      {
        cpu: { topology: { sockets: 2 } },
        os: { boot: { devices: ["network", "hd"] } },
        time_zone: { name: "Europe/Berlin" },
        placement_policy: { hosts: [{ id: site.host }] },
      },
      { doing },
    );
    expect(
      await engine.find("Vm", `vms/${vm}`, { follow: ["disk_attachments.disk", "nics", "affinity_labels"] }),
    ).toMatchObject({
      status: "down",
      cpu: { topology: { sockets: 2 } },
      os: { boot: { devices: ["network", "hd"] } },
      time_zone: { name: "Europe/Berlin" },
      placement_policy: { hosts: [{ id: site.host }] },
      nics: [{ name: "nic1", plugged: true, linked: true, vnic_profile: { id: profile.id } }],
      disk_attachments: [
        { bootable: true, active: true, disk: { alias: "root", provisioned_size: GiB, status: "ok" } },
      ],
    });
    await engine.update("Vm", `vms/${vm}`, { placement_policy: { hosts: [] } }, { doing });
    expect((await sim.rest.get(`/vms/${vm}`)).placement_policy.hosts).toBeUndefined();
  });

  test("a disk is attached as asked, changed, and detached whole", async () => {
    const [vm, id] = [await addVm("holder"), await addDisk("data")];
    const path = `vms/${vm}/diskattachments/${id}`;
    await engine.add(
      "DiskAttachment",
      `vms/${vm}/diskattachments`,
      { disk: { id }, interface: "virtio_scsi", bootable: true, active: true },
      adding,
    );
    await engine.update("Disk", `disks/${id}`, { description: "changed" }, { doing });
    sim.settle();
    expect(await sim.rest.get(`/${path}`)).toMatchObject({
      interface: "virtio_scsi",
      bootable: "true",
      active: "true",
    });

    await engine.remove(path, { doing });
    await engine.remove(path, { doing });
    sim.settle();
    expect(await engine.find("DiskAttachment", path)).toBeUndefined();
    expect(await sim.rest.get(`/disks/${id}`)).toMatchObject({ status: "ok", description: "changed" });
  });

  test.each([true, false])("removing a VM with detach_only=%s", async (keeps) => {
    const [vm, id] = [await addVm(`gone-${keeps}`), await addDisk("kept")];
    await engine.add("DiskAttachment", `vms/${vm}/diskattachments`, { disk: { id }, interface: "virtio" }, adding);
    await engine.remove(`vms/${vm}`, { doing, query: { detach_only: keeps } });
    sim.settle();
    expect(await engine.find("Vm", `vms/${vm}`)).toBeUndefined();
    expect((await sim.rest.request("GET", `/disks/${id}`)).status).toBe(keeps ? 200 : 404);
  });

  test("changing one host network leaves the others as they are", async () => {
    const [a, b, c] = [await addNetwork("a", 10), await addNetwork("b", 20), await addNetwork("c")];
    const setUp = (change: object) =>
      engine.act(`hosts/${site.host}/setupnetworks`, { ...change, commit_on_success: true }, { doing });
    const address = (last: number) => [
      { assignment_method: "static", ip: { address: `10.0.${last}.2`, netmask: "255.255.255.0", version: "v4" } },
    ];
    const onEngine = async () => {
      const attachments = await sim.rest.list(`/hosts/${site.host}/networkattachments`);
      return Object.fromEntries(
        attachments.map((one) => [
          one.network.id,
          many(one.ip_address_assignments.ip_address_assignment)[0].ip?.address,
        ]),
      );
    };
    const management = await onEngine();

    await setUp({
      modified_bonds: [
        {
          name: "bond0",
          bonding: { options: [{ name: "mode", value: "1" }], slaves: [{ name: "eth2" }, { name: "eth3" }] },
        },
      ],
      modified_network_attachments: [
        { network: { id: a }, host_nic: { name: "bond0" }, ip_address_assignments: address(1) },
      ],
    });
    await Promise.all([
      setUp({
        modified_network_attachments: [
          { network: { id: b }, host_nic: { name: "bond0" }, ip_address_assignments: address(2) },
        ],
      }),
      setUp({
        modified_network_attachments: [
          { network: { id: c }, host_nic: { name: "eth1" }, ip_address_assignments: address(3) },
        ],
      }),
    ]);
    expect(await onEngine()).toEqual({ ...management, [a]: "10.0.1.2", [b]: "10.0.2.2", [c]: "10.0.3.2" });

    const attachment = (await engine.list("NetworkAttachment", `hosts/${site.host}/networkattachments`)).find(
      ({ network }) => network?.id === a,
    )!;
    const bond = (await engine.list("HostNic", `hosts/${site.host}/nics`)).find(({ name }) => name === "bond0")!;
    expect(attachment).toMatchObject({ in_sync: true, host_nic: { id: bond.id } });
    await setUp({ removed_network_attachments: [{ id: attachment.id }] });
    expect(await onEngine()).toEqual({ ...management, [b]: "10.0.2.2", [c]: "10.0.3.2" });
    expect(many((await sim.rest.get(`/hosts/${site.host}/nics/${bond.id}`)).bonding.options.option)).toContainEqual(
      expect.objectContaining({ name: "mode", value: "1" }),
    );
  });

  test("a domain names its data center, and the look-ups answer", async () => {
    expect(await engine.get("StorageDomain", `storagedomains/${site.domain}`)).toMatchObject({
      data_centers: [{ id: site.dataCenter }],
    });
    expect(await engine.named("Cluster", `datacenters/${site.dataCenter}/clusters`, "Default")).toHaveLength(1);
    const { version } = await engine.get("Cluster", `clusters/${site.cluster}`);
    const level = await engine.get("ClusterLevel", `clusterlevels/${version?.major}.${version?.minor}`);
    expect(level.cpu_types).toContainEqual(expect.objectContaining({ name: "Intel Nehalem Family" }));
    expect(await engine.list("OperatingSystemInfo", "operatingsystems")).toContainEqual(
      expect.objectContaining({ name: "other" }),
    );
  });

  test("a permission is read and removed by its id alone", async () => {
    const user = (
      await sim.rest.post(
        "/users",
        "<user><user_name>alice@staff-authz</user_name><domain><name>staff-authz</name></domain></user>",
      )
    ).id;
    const grant = { user: { id: user }, role: { name: "UserRole" } };
    const { id } = (await engine.add("Permission", `clusters/${site.cluster}/permissions`, grant, adding)).body;
    expect(await engine.find("Permission", `permissions/${id}`)).toMatchObject({ cluster: { id: site.cluster } });
    expect(await engine.list("Permission", "permissions")).not.toContainEqual(expect.objectContaining({ id }));
    await engine.remove(`permissions/${id}`, { doing });
    expect((await sim.rest.request("GET", `/permissions/${id}`)).status).toBe(404);
  });

  test("a lost reply makes no second disk", async () => {
    await addDisk("twin");
    const id = "11111111-2222-3333-4444-555555555555";
    sim.faults.inject({ kind: "cut-after", method: "POST" });
    await engine.add(
      "Disk",
      "disks",
      { ...newDisk("twin"), id },
      { doing, lookUp: () => engine.find("Disk", `disks/${id}`) },
    );
    expect((await sim.rest.list("/disks")).filter(({ alias }) => alias === "twin")).toHaveLength(2);
  });

  test("a member that is too new is named, not sent", async () => {
    const update = engine.update(
      "Vm",
      `vms/${await addVm("new")}`,
      { virtio_scsi_multi_queues_enabled: true },
      { doing },
    );
    if (engineVersion === "4.5") await update;
    else await expect(update).rejects.toThrow(/"virtio_scsi_multi_queues_enabled" needs engine 4.4/);
  });
});

test("API v3 can be forced on an engine that has both", async () => {
  const sim = await startTestSimulator({ engineVersion: "4.3" });
  const connection = connect({ apiVersion: 3 }, sim.env);
  try {
    expect(await connection.operation().version()).toMatchObject({
      major: 3,
      minor: 6,
      text: expect.stringMatching(/^4\.3/),
    });
    expect(await connection.operation().list("Host", "hosts")).toMatchObject([{ status: "up" }]);
  } finally {
    await connection.close();
    await sim.close();
  }
});

test.each<[Parameters<typeof firstVersionOf>, string | undefined]>([
  [["Vm", ["memory"]], undefined],
  [["Vm", ["comment"]], "3.3"],
  [["Vm", ["cpu", "topology", "threads"]], "3.2"],
  [["Vm", ["bios", "boot_menu", "enabled"]], "3.5"],
  [["Vm", ["bios", "type"]], "4.3"],
  [["Vm", ["disk_attachments", "root", "read_only"]], "3.4"],
  [["VnicProfile", []], "3.3"],
  [["VnicProfile", ["network_filter"]], "4.0"],
])("the first version of %j is %s", (member, version) => expect(firstVersionOf(...member)).toBe(version));
