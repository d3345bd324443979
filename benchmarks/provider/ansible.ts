/** A refresh beside the Ansible collection's check mode, on the same VMs. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { ensureOutsideClients } from "../../scripts/outside-clients";
import { pythonTool } from "../../tests/support/tools";
import { Project, timed } from "./project";
import { median, type Benchmark } from "./report";
import { fleet, vmNames, withSite } from "./site";

const TARGET_SIZE = 100;

function playbook(names: string[]): object[] {
  const each = (module: string, args: object): object => ({
    [`ovirt.ovirt.${module}`]: { auth: "{{ ovirt_auth }}", ...args },
    loop: names,
  });
  const tasks = [
    { "ovirt.ovirt.ovirt_auth": {}, check_mode: false },
    each("ovirt_vm", { name: "{{ item }}", cluster: "Default", memory: "1GiB", state: "stopped" }),
    each("ovirt_disk", { vm_name: "{{ item }}", name: "root", size: "1GiB", storage_domain: "data", bootable: true }),
    each("ovirt_nic", { vm: "{{ item }}", name: "nic1", profile: "ovirtmgmt" }),
  ];
  const vars = { ansible_python_interpreter: pythonTool("python"), ansible_pipelining: true };
  return [{ hosts: "localhost", connection: "local", gather_facts: false, vars, tasks }];
}

export const ansible: Benchmark = async ({ scratch, sizes, rounds }, report) => {
  ensureOutsideClients();
  for (const size of sizes.filter((it) => it <= TARGET_SIZE)) {
    await withSite({}, async (site) => {
      const names = vmNames(size);
      const project = await Project.create(scratch, fleet(names), site.env);
      await project.up();
      site.costly = true;
      const file = join(scratch, "playbook.yaml");
      writeFileSync(file, stringify(playbook(names), { aliasDuplicateObjects: false }));
      const env = { ...process.env, ...site.env, ANSIBLE_HOME: join(scratch, "ansible"), LC_ALL: "C.UTF-8" };
      const [[theirs, output], theirRequests] = await site.watch(() =>
        timed(pythonTool("ansible-playbook"), ["--check", file], { env }),
      );
      if (!/\bchanged=0\b/.test(output)) throw new Error(`Ansible sees other VMs than the program's:\n${output}`);
      const times: number[] = [];
      const [, requests] = await site.watch(async () => {
        while (times.length < rounds) times.push((await project.refresh()).seconds);
      });
      const ours = median(times);
      report({
        measure: `\`refresh\` of ${size} VMs beside Ansible's check mode`,
        result:
          `${(theirs / ours).toFixed(0)}× as fast (${ours.toPrecision(3)} s against ${theirs.toPrecision(3)} s; ` +
          `${Math.round(requests.length / rounds)} requests against ${theirRequests.length})`,
        target: size === TARGET_SIZE ? { text: "at least 50×", met: theirs / ours >= 50 } : undefined,
      });
    });
  }
};
