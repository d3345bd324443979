import { useSite } from "../simulator/site";

const site = useSite();

const setUp = (xml: string) => site.outcome("POST", `/hosts/${site.host}/setupnetworks`, `<action>${xml}</action>`);

const attach = (network: string, nic: string, more = "") =>
  `<modified_network_attachments><network_attachment><network id="${network}"/>
    <host_nic><name>${nic}</name></host_nic>${more}</network_attachment></modified_network_attachments>`;

const bond = (mode: string) =>
  `<modified_bonds><host_nic><name>bond0</name><bonding>
    <options><option><name>mode</name><value>${mode}</value></option></options>
    <slaves><host_nic><name>eth2</name></host_nic><host_nic><name>eth3</name></host_nic></slaves>
  </bonding></host_nic></modified_bonds>`;

async function attachmentOf(network: string) {
  return (await site.rest.list(`/hosts/${site.host}/networkattachments`)).find((one) => one.network.id === network);
}

const nic = (name: string) => site.rest.find(`/hosts/${site.host}/nics`, name);

test.each([
  ["loses a change that was not committed", "", false],
  ["keeps a committed change", "<commit_on_success>true</commit_on_success>", true],
])("a restart %s", async (_, commit, kept) => {
  const network = await site.addNetwork("app", '<vlan id="10"/>');
  expect(await setUp(bond("4") + attach(network, "bond0") + commit)).toBe("200");
  site.sim.site.restartHost("host1");
  site.sim.settle();
  expect(await site.status(`/hosts/${site.host}`)).toBe("up");
  expect([await attachmentOf(network), await nic("bond0.10")].map(Boolean)).toEqual([kept, kept]);
});

test("an attachment that is out of sync refuses edits, and only synchronizing repairs it", async () => {
  const network = await site.addNetwork("app");
  await setUp(attach(network, "eth1"));
  site.sim.site.putOutOfSync("host1", "app");
  expect(await setUp(attach(network, "eth2"))).toMatch(/^409 .*Please synchronize/);
  expect(await setUp(attach(network, "eth1"))).toBe("200");
  const { id, in_sync } = await attachmentOf(network);
  expect(in_sync).toBe("false");
  await setUp(`<synchronized_network_attachments><network_attachment id="${id}"/></synchronized_network_attachments>`);
  expect((await attachmentOf(network)).in_sync).toBe("true");
});

test("a network's change reaches its hosts in the background", async () => {
  const network = await site.addNetwork("app");
  await setUp(attach(network, "eth1"));
  await site.rest.put(`/networks/${network}`, "<network><mtu>9000</mtu></network>");
  expect((await attachmentOf(network)).in_sync).toBe("false");
  expect((await site.rest.get(`/hosts/${site.host}?all_content=true`)).network_operation_in_progress).toBe("true");
  site.sim.settle();
  expect((await nic("eth1")).mtu).toBe("9000");
  expect(await site.outcome("PUT", `/networks/${network}`, "<network><name>b</name></network>")).toMatch(
    /used by host/,
  );
});

test("a label places its networks, and only removing the label takes them off", async () => {
  const network = await site.addNetwork("app");
  await setUp(
    '<modified_labels><network_label id="red"><host_nic><name>eth1</name></host_nic></network_label></modified_labels>',
  );
  await site.rest.post(`/networks/${network}/networklabels`, '<network_label id="red"/>');
  site.sim.settle();
  const { id } = await attachmentOf(network);
  expect(await site.outcome("DELETE", `/hosts/${site.host}/networkattachments/${id}`)).toMatch(/managed by the label/);
  expect(await setUp('<removed_labels><network_label id="red"/></removed_labels>')).toBe("200");
  expect(await attachmentOf(network)).toBeUndefined();
});

test("bonds refuse a VM network in mode 0, a slave that carries one, and a network on a slave", async () => {
  const network = await site.addNetwork("app");
  expect(await setUp(bond("balance-rr") + attach(network, "bond0"))).toMatch(/^400 .*mode 0, 5 or 6/);
  expect(await setUp(bond("4") + attach(network, "eth2"))).toMatch(/^400 .*directly on slave/);
  await setUp(attach(network, "eth2"));
  expect(await setUp(bond("4"))).toMatch(/^409 .*cannot become slave/);
});

test("a role needs an address on each host that carries the network", async () => {
  const network = await site.addNetwork("app");
  await setUp(attach(network, "eth1"));
  const role = "<network><usages><usage>migration</usage></usages></network>";
  const giveRole = () => site.outcome("PUT", `/clusters/${site.cluster}/networks/${network}`, role);
  expect(await giveRole()).toMatch(/^400 .*IP address has to be set/);
  const address = `<ip_address_assignments><ip_address_assignment><assignment_method>static</assignment_method>
    <ip><address>2001:db8::5</address><netmask>64</netmask><version>v6</version></ip></ip_address_assignment></ip_address_assignments>`;
  await setUp(attach(network, "eth1", address));
  expect(await giveRole()).toBe("200");
});

test("unassigning a network from one cluster erases its attachments in the others", async () => {
  const network = await site.addNetwork("app");
  const other = await site.addCluster("other");
  await site.rest.post(`/clusters/${other}/networks`, `<network id="${network}"/>`);
  await setUp(attach(network, "eth1"));
  await site.rest.delete(`/clusters/${other}/networks/${network}`);
  expect(await attachmentOf(network)).toBeUndefined();
  expect(await site.rest.find(`/hosts/${site.host}/unmanagednetworks`, "app")).toBeDefined();
});

test("calls on one host take turns, and give up after waiting 20 s", async () => {
  const [a, b] = [await site.addNetwork("a"), await site.addNetwork("b")];
  expect(await Promise.all([setUp(attach(a, "eth1")), setUp(attach(b, "eth2"))])).toEqual(["200", "200"]);
  expect(await site.rest.list(`/hosts/${site.host}/networkattachments`)).toHaveLength(3);
  site.sim.engine.clock.timing.operationMs.setupNetworks = 30_000;
  await site.rest.put(`/networks/${a}`, "<network><mtu>9000</mtu></network>");
  expect(await setUp(attach(b, "eth3"))).toMatch(/^409 .*Another Setup Networks/);
});
