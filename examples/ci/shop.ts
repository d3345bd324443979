import type { Output } from "@pulumi/pulumi";
import * as ovirt from "pulumi-ovirt";

/** The program is a function, so that its test can run it inline. */
export function shop(): { name: Output<string>; status: Output<string> } {
  const web = new ovirt.Vm("web", {
    cluster: "Default",
    memory: "2 GiB",
    disks: { root: { size: "10 GiB", bootable: true } },
    nics: { nic1: { vnicProfile: "ovirtmgmt" } },
    state: "running",
  });
  return { name: web.name, status: web.status };
}
