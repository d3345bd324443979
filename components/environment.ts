import { ComponentResource, type ComponentResourceOptions } from "@pulumi/pulumi";
import { AffinityGroup, Network, Tag, Vm } from "../sdk";
import { checkedAddressing, type EnvironmentArgs } from "./description";

/** A network and groups of VMs on it. A VM's name and address depend only on its group and its number. */
export class Environment extends ComponentResource {
  readonly network: Network;
  /** Each group's VMs, in order. */
  readonly vms: Record<string, Vm[]> = {};
  /** Each VM's address, by its name. */
  readonly addresses: Record<string, string> = {};

  /** `name` begins the name of everything that it makes on the engine. */
  constructor(name: string, args: EnvironmentArgs, opts?: ComponentResourceOptions) {
    const { subnet, gateway } = checkedAddressing(args);
    super("ovirt:index:Environment", name, {}, opts);
    const { dataCenter, cluster, groups, cloudInit } = args;
    const { vlan, mtu, label, dnsServers } = args.network;
    const child = { parent: this };

    // A required network would take out of service every host that lacks it.
    const clusters = [{ cluster, required: false }];
    this.network = new Network(name, { name, dataCenter, vlan, mtu, label, clusters }, child);

    const tagNames = new Set(Object.values(groups).flatMap((group) => group.tags ?? []));
    const tags = [...tagNames].map((tag) => ({
      tag,
      id: new Tag(`${name}-${tag}`, { name: `${name}-${tag}` }, child).id,
    }));

    for (const [key, group] of Object.entries(groups)) {
      const groupName = `${name}-${key}`;
      const vms = Array.from({ length: group.count }, (_, index) => {
        const vmName = `${groupName}-${index + 1}`;
        const address = (this.addresses[vmName] = subnet.addressOf(group.firstHost + index));
        const interfaces = { [group.guestInterface ?? "eth0"]: { address: `${address}/${subnet.prefix}`, gateway } };
        return new Vm(
          vmName,
          {
            state: "running",
            ...group.vm,
            name: vmName,
            cluster,
            template: group.template,
            memory: group.memory,
            cpu: group.cpus === undefined ? undefined : { sockets: group.cpus },
            disks: group.disks,
            nics: { nic1: { vnicProfile: this.network.vnicProfileId } },
            tags: group.tags && tags.filter(({ tag }) => group.tags?.includes(tag)).map(({ id }) => id),
            cloudInit: { ...cloudInit, dnsServers, interfaces },
          },
          child,
        );
      });
      this.vms[key] = vms;
      if (!group.antiAffinity) continue;
      const vmsRule = { positive: false, enforcing: group.antiAffinity === "hard" };
      new AffinityGroup(groupName, { name: groupName, cluster, vmsRule, vms: vms.map(({ id }) => id) }, child);
    }
    this.registerOutputs({ addresses: this.addresses });
  }
}
