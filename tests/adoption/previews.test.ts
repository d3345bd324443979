import { X509Certificate } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { rootCertificates } from "node:tls";
import { computeFixtures, computeSites } from "../support/compute";
import { Driver, expectSettled, UNKNOWN } from "../support/driver";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { scratchFolder } from "../support/stack";
import { writesTo } from "./command";

const start = computeSites();
const vm = (inputs: object) => ({ cluster: "Default", ...inputs });
let sim: TestSimulator;

beforeAll(async () => {
  sim = await startTestSimulator();
  const { addBlockDomain, addVm } = computeFixtures(sim.rest);
  await addBlockDomain("san");
  await addVm("taken");
  const network = await sim.rest.post(
    "/networks",
    "<network><name>app</name><data_center><name>Default</name></data_center></network>",
  );
  await sim.rest.post(
    "/vnicprofiles",
    `<vnic_profile><name>ovirtmgmt</name><network id="${network.id}"/></vnic_profile>`,
  );
});
afterAll(() => sim.close());
beforeEach(() => void (sim.requests.length = 0));

describe("a preview only reads, and catches", () => {
  const rawSparse = { size: "1 GiB", storageDomain: "san", format: "raw", sparse: true };

  test.each([
    ["a missing reference", "Vm", vm({ template: "el10" }), /template: There is no template named "el10"/],
    [
      "an ambiguous reference",
      "Vm",
      vm({ nics: { nic1: { vnicProfile: "ovirtmgmt" } } }),
      /matches 2 .*app\/ovirtmgmt/,
    ],
    ["a taken name", "Vm", vm({ name: "taken" }), /already exists.*pulumi import ovirt:index:Vm/],
    ["a disk's format that the domain refuses", "Disk", rawSparse, /sparse/],
    [
      "an inline disk's format that the domain refuses",
      "Vm",
      vm({ disks: { root: rawSparse } }),
      /disks\.root\.sparse/,
    ],
    ["an unknown operating system", "Vm", vm({ os: { type: "rhel_99x64" } }), /os\.type: .*rhel_99x64/],
    [
      "an unknown CPU type",
      "Cluster",
      { dataCenter: "Default", cpuType: "Intel Pentium Family" },
      /cpuType: .*Pentium/,
    ],
    ["a misspelt property", "Vm", vm({ memroy: "1 GiB" }), /Did you mean "memory"\?/],
  ])("%s", async (_, type, inputs, message) => {
    await expect(new Driver(sim.env).resource(type).preview(inputs)).rejects.toThrow(message);
    expect(writesTo(sim)).toEqual([]);
  });

  test("the same in a change, and passes over what is not known yet", async () => {
    const web = await new Driver(sim.env).create("Vm", "web", vm({ name: "web" }));
    sim.requests.length = 0;
    await expect(web.preview(vm({ name: "taken" }))).rejects.toThrow(/already exists/);
    await expect(web.preview(vm({ name: "web", os: { type: "rhel_99x64" } }))).rejects.toThrow(/rhel_99x64/);
    await expect(web.preview(vm({ name: "web", tags: ["none"] }))).rejects.toThrow(/no tag named "none"/);
    await expect(web.preview(vm({ name: "web", disks: { root: rawSparse } }))).rejects.toThrow(/sparse/);
    expect(await web.preview(vm({ name: "web", tags: [UNKNOWN] }))).toMatchObject({ op: "update" });
    expect(writesTo(sim)).toEqual([]);
  });

  test("a feature that is newer than the engine", async () => {
    const old = await start({ engineVersion: "4.3" });
    await expect(old.stack.resource("Vm").preview(vm({ tpm: true }))).rejects.toThrow(/tpm: .*4\.4\.5.*4\.3/);
    expect(writesTo(old.sim)).toEqual([]);
  });

  test("disks that fit one by one, and not together", async () => {
    const size = `${Math.floor(((await sim.rest.find("/storagedomains", "data")).available * 0.6) / 2 ** 30)} GiB`;
    const stack = new Driver(sim.env);
    await stack.together(async () => {
      await stack.resource("Disk").preview({ storageDomain: "data", size });
      expect(stack.logs.join()).not.toContain("free space");
      await stack.resource("Vm").preview(vm({ disks: { root: { storageDomain: "data", size } } }));
    });
    expect(stack.logs.join()).toMatch(/warning: .*storage domain data .*free space/);
  });
});

describe("as people type them", () => {
  const reaches = async (config: object) =>
    expect(
      await new Driver({ ...sim.env, OVIRT_CAFILE: "" }, { caFile: sim.caFile, ...config })
        .resource("Vm")
        .preview(vm({})),
    ).toMatchObject({ op: "create" });

  test.each([
    "HOST",
    "https://HOST",
    "https://HOST/",
    "https://HOST/ovirt-engine/api/",
    "https://HOST/ovirt-engine/webadmin/?locale=en_US#vms",
  ])("the URL %s works", (url) => reaches({ url: url.replace("HOST", new URL(sim.url).host) }));

  test.each([
    ["a bundle", (pem: string) => `${rootCertificates[0]}\n${pem}`],
    ["DER", (pem: string) => new X509Certificate(pem).raw],
    ["PEM saved on Windows", (pem: string) => `\uFEFF${pem.replace(/\r?\n/g, "\r\n")}`],
  ])("the CA as %s works", async (_, content) => {
    const caFile = join(scratchFolder(), "ca");
    writeFileSync(caFile, content(sim.caCertificate));
    await reaches({ caFile });
  });

  test("enums and MAC addresses in any case, and text saved on Windows, reach the engine clean and settle", async () => {
    const key = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIEPLgrvTLQkmPg0CLyHpMKUuzLiPZKHrJ0v3aG3v0r1A me@example.com";
    const inputs = vm({
      type: "Desktop",
      nics: { nic1: { vnicProfile: "ovirtmgmt/ovirtmgmt", mac: "56:6F:1A:2B:00:0A", interface: "E1000" } },
      cloudInit: { sshKeys: [`\uFEFF${key}\r\n`], userData: "\uFEFFruncmd:\r\n  - true\r\n" },
    });
    const made = await new Driver(sim.env).create("Vm", "typed", inputs);
    const held = await sim.rest.get(`/vms/${made.id}?all_content=true&follow=nics`);
    expect(held).toMatchObject({
      type: "desktop",
      nics: { nic: { interface: "e1000", mac: { address: "56:6f:1a:2b:00:0a" } } },
    });
    expect(held.initialization.authorized_ssh_keys.trimEnd()).toBe(key);
    expect(held.initialization.custom_script.trimEnd()).toBe("runcmd:\n  - true");
    await expectSettled(made, inputs);
  });
});
