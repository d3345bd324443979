/** What the engine would refuse half way, or store and ignore, shows in the preview. */
import { userDataProblem } from "../../provider/resources/vm/inputs/guest/user-data";
import { Driver, expectSettled } from "../support/driver";
import { runningVm, siteTest, stoppedVm } from "../support/vm-site";

const web = { ...stoppedVm, name: "web" };
const DASH = "Logs — old";

siteTest("texts that the engine refuses for a VM's disk or a snapshot fail the preview", async (site) => {
  const existing = await site.create("web", web);
  for (const vm of [site.stack.resource("Vm", "new"), existing]) {
    const preview = (disks: object) =>
      vm.preview({ ...web, name: vm.state ? "web" : "new", disks: { ...web.disks, ...disks } });
    await expect(preview({ "app data": { size: "1 GiB" } })).rejects.toThrow(/app data.*only under a name of/);
    await expect(preview({ logs: { size: "1 GiB", description: DASH } })).rejects.toThrow(/description.*ASCII/);
    await expect(preview({ root: { ...web.disks.root, description: "x".repeat(501) } })).rejects.toThrow(/at most 500/);
    await preview({ "app data": { size: "1 GiB", name: "app_data", description: "Le café" } });
  }
  const snapshot = site.stack.resource("Snapshot");
  await expect(snapshot.preview({ vm: "web", description: DASH })).rejects.toThrow(/description.*ASCII/);
});

siteTest("a disk keeps the texts that it has, and a Disk is still made with any description", async (site) => {
  const vm = await site.create("web", web);
  await site.attach(vm, await site.addDisk("app data", `<format>cow</format><description>${DASH}</description>`));
  const imported = await site.stack.resource("Vm", "imported").import(vm.id);
  await expectSettled(imported, imported.inputs);
  await imported.up({ ...imported.inputs, comment: "edited" });

  const disk = site.stack.resource("Disk");
  const inputs = { name: "logs", size: "1 GiB", storageDomain: "data", description: DASH };
  expect(await site.logsOf(() => disk.preview(inputs))).toMatch(/warning: description: .*ASCII/);
  await disk.up(inputs);
  await expectSettled(disk, inputs);
  await expect(disk.preview({ ...inputs, description: "🙂" })).rejects.toThrow(/description.*ASCII/);
});

siteTest("a level below the data center's fails the preview, unless the VM has it already", async (site) => {
  const running = { ...runningVm, name: "web", rebootPolicy: "reboot" };
  const vm = await site.create("web", running);
  const low = { ...running, compatibilityVersion: "4.6" };
  for (const attempt of [() => vm.preview(low), () => vm.up(low)])
    await expect(attempt()).rejects.toThrow(/below its data center's, which is 4.8/);
  expect((await site.read(vm)).status).toBe("up");

  await site.run("post", `/vms/${vm.id}/stop`);
  const level = "<custom_compatibility_version><major>4</major><minor>6</minor></custom_compatibility_version>";
  await site.run("put", `/vms/${vm.id}`, `<vm>${level}</vm>`);
  expect(await site.logsOf(() => vm.preview({ ...low, state: "stopped" }))).toMatch(/warning: .*level 4.6/);
  await vm.up({ ...low, state: "stopped" });
});

siteTest("a medium that is nowhere is named before the VM is made", async (site) => {
  const vm = site.stack.resource("Vm");
  const inputs = { ...web, cdrom: "instal.iso" };
  for (const attempt of [() => vm.preview(inputs), () => vm.up(inputs)])
    await expect(attempt()).rejects.toThrow(/cdrom.*no ISO disk "instal.iso"/);
  expect(await site.rest.list("/vms")).toEqual([]);

  await site.stack.together(async () => {
    await site.stack.resource("Disk").preview({ name: "instal.iso", size: "1 GiB", storageDomain: "data" });
    await vm.preview(inputs);
  });
  await site.addDomain("isos", "iso");
  await vm.preview(inputs);
});

siteTest("a medium that is nowhere is a warning for a user, from whom an ISO domain may be hidden", async (site) => {
  await site.stack.create("User", "alice", { name: "alice", domain: "staff-authz" });
  await site.stack.create("Permission", "alice", {
    role: "PowerUserRole",
    user: "alice@staff-authz",
    dataCenter: "Default",
  });
  const stack = new Driver({ ...site.simulator.env, OVIRT_USERNAME: "alice@staff" });
  await stack.resource("Vm").preview({ name: "web", cluster: "Default", cdrom: "instal.iso" });
  expect(stack.logs.join()).toMatch(/warning: cdrom: .*"instal.iso"/);
});

siteTest("guest set-up that the guest will not get is a warning, which quotes none of it", async (site) => {
  const said = (cloudInit: object) => site.logsOf(() => site.stack.resource("Vm").preview({ ...web, cloudInit }));
  const script = await said({ userData: "#!/bin/sh\njoin --key 0815\n" });
  expect(script).toMatch(/warning: cloudInit.userData: It is a script/);
  expect(script).not.toContain("0815");
  expect(await said({ networkProtocol: "eni", interfaces: { eth0: { ipv6Address: "dhcp" } } })).toMatch(
    /no ipv6Address/,
  );
});

test.each([
  ["packages: [git]\n", undefined],
  ["#cloud-config\n\n  # a comment\nruncmd:\n- id\n", undefined],
  ["ssh_pwauth: false\n", undefined],
  ["write_files:\n  - path: /a\n    content: |\n      #!/bin/sh\n      ---\n", undefined],
  ["packages: [git]\n...\n", undefined],
  ["#cloud-config\n", undefined],
  ["#!/bin/sh\necho a: b\n", /a script/],
  ["#include\nfile:///etc/more\n", /another format/],
  ["Content-Type: multipart/mixed\n", /MIME/],
  ["## template: jinja\n#cloud-config\nfqdn: a\n", /template/],
  ["#cloud-config\n---\npackages: [git]\n", /---/],
  ["packages: [git]\n---\nfqdn: a\n", /---/],
  ["  packages: [git]\n", /unindented/],
  ['{"packages": ["git"]}', /unindented/],
  ["echo hello\n", /valid YAML/],
  ["packages: [git\n", /valid YAML/],
])("user data %j", (text, problem) => {
  expect(userDataProblem(text)).toEqual(problem && expect.stringMatching(problem));
});
