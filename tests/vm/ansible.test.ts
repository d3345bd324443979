import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expectSettled } from "../support/driver";
import { scratchFolder } from "../support/stack";
import { pythonTool } from "../support/tools";
import { GIB, runningVm, siteTest } from "../support/vm-site";

/** Ansible refuses the non-blocking pipes that Node would give it, so it writes to a file. */
async function play(playbook: string, engine: Record<string, string>) {
  const folder = scratchFolder();
  const log = openSync(join(folder, "log"), "w");
  const env = {
    ...process.env,
    ...engine,
    no_proxy: "127.0.0.1",
    LC_ALL: "C.UTF-8",
    ANSIBLE_HOME: folder,
    ANSIBLE_REMOTE_TEMP: folder,
  };
  const options = ["-i", "localhost,", "-c", "local", "-e", `ansible_python_interpreter=${pythonTool("python")}`];
  const [code] = await once(
    spawn(pythonTool("ansible-playbook"), [...options, playbook], { env, stdio: ["ignore", log, log] }),
    "exit",
  );
  closeSync(log);
  const output = readFileSync(join(folder, "log"), "utf8");
  if (code !== 0) throw new Error(output);
  return output;
}

siteTest("refresh reports exactly what Ansible's ovirt_vm, ovirt_disk and ovirt_nic changed", async (site) => {
  const root = {
    size: "1 GiB",
    storageDomain: "data",
    bootable: true,
    format: "cow",
    interface: "virtio",
    active: true,
  };
  const inputs = {
    name: "db",
    ...runningVm,
    description: "Database",
    comment: "as declared",
    memory: "2 GiB",
    maxMemory: "8 GiB",
    cpu: { sockets: 2, cores: 1 },
    disks: { root },
    nics: { nic1: { vnicProfile: "ovirtmgmt", interface: "virtio", linked: true, plugged: true } },
    cloudInit: { hostName: "db", password: "x" },
  };
  const vm = await site.create("db", inputs);
  expect(await play(join(__dirname, "ansible.yml"), site.simulator.env)).toContain("changed=3");
  site.simulator.settle();

  expect(await vm.refresh()).toEqual(["comment", "cpu.cores", "disks.root.size", "memory", "nics.nic1.linked"]);
  expect(vm.inputs).toEqual({
    ...inputs,
    comment: "changed by Ansible",
    memory: "3 GiB",
    cpu: { sockets: 2, cores: 2 },
    disks: { root: { ...root, size: "2 GiB" } },
    nics: { nic1: { ...inputs.nics.nic1, linked: false } },
  });

  await expect(vm.preview(inputs)).rejects.toThrow(/disks.root.size: .*Set the size to 2 GiB or more/);
  const accepted = { ...inputs, disks: { root: { ...root, size: "2 GiB" } } };
  await vm.up(accepted);
  expect(await site.read(vm)).toMatchObject({ comment: "as declared", memory: `${2 * GIB}` });
  expect(vm.outputs.pendingChanges).toEqual([]);
  await expectSettled(vm, accepted);
});
