import * as ovirt from "pulumi-ovirt";

const operator = new ovirt.Role("operator", {
  description: "Starts and stops VMs, and changes nothing",
  permits: ["login", "run_vm", "shut_down_vm", "reboot_vm", "connect_to_vm"],
});

export const roleId = operator.id;
