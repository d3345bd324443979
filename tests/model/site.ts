/** The engine by raw REST: what it holds, what it held before the stack came, and what others do to it. */
import type { TestSimulator } from "../support/simulator";
import type { Kind, Meddling } from "./scenario";

/** The VMs that are there beforehand, with their disks. */
export const SITE_VMS: Record<string, string[]> = {
  db: ["root", "pgdata"],
  mail: ["root", "spool"],
  app: ["root"],
  golden: ["root"],
};

export const BLANK = "00000000-0000-0000-0000-000000000000";

export interface Thing {
  kind: Kind;
  /** As Pulumi has it: that of a snapshot or an attachment starts with its VM's. */
  id: string;
  name: string;
  description?: string;
  userData?: string;
  deleteProtected?: boolean;
  /** Ids of what it rests on or belongs to. */
  template?: string;
  vm?: string;
  disk?: string;
  /** Ids of the disks that a VM, a snapshot or a template has. */
  disks?: string[];
}

export class Inventory {
  constructor(readonly things: Thing[]) {}

  get(id?: string) {
    return this.things.find((it) => it.id === id);
  }

  all(kind: Kind) {
    return this.things.filter((it) => it.kind === kind);
  }

  find(kind: Kind, idOrName: string) {
    return this.all(kind).filter(({ id, name }) => id === idOrName || name === idOrName);
  }

  disksOf(id?: string) {
    return (this.get(id)?.disks ?? []).flatMap((disk) => this.get(disk) ?? []);
  }

  notIn(other: Inventory) {
    return this.things.filter(({ id }) => !other.get(id));
  }
}

export class Site {
  constructor(private readonly simulator: TestSimulator) {}

  async build() {
    for (const [name, disks] of Object.entries(SITE_VMS)) {
      const vm = await this.addVm(name, BLANK);
      for (const disk of disks) await this.attach(vm, await this.addDisk(disk));
      if (name === "app") await this.addSnapshot(vm, "nightly");
      if (name === "golden") await this.add("/templates", `<template><name>base</name><vm id="${vm}"/></template>`);
    }
    await this.addDisk("spare");
  }

  async inventory() {
    const { rest } = this.simulator;
    this.simulator.settle();
    const idsAt = async (path: string) => (await rest.list(path)).map(({ id }) => id as string);
    const things: Thing[] = [];
    for (const { id, alias, description } of await rest.list("/disks"))
      things.push({ kind: "Disk", id, name: alias, description });
    for (const { id, name, description, delete_protected } of await rest.list("/templates")) {
      const disks = await idsAt(`/templates/${id}/diskattachments`);
      things.push({ kind: "Template", id, name, description, disks, deleteProtected: delete_protected === "true" });
    }
    for (const vm of await rest.list("/vms?all_content=true")) {
      const { id, name, description } = vm;
      const disks = await idsAt(`/vms/${id}/diskattachments`);
      const [template, userData] = [vm.template.id, vm.initialization?.custom_script];
      const deleteProtected = vm.delete_protected === "true";
      things.push({ kind: "Vm", id, name, description, userData, template, disks, deleteProtected });
      for (const disk of disks) {
        const alias = things.find((it) => it.id === disk)?.name;
        things.push({ kind: "DiskAttachment", id: `${id}/${disk}`, name: `${name}/${alias}`, vm: id, disk });
      }
      for (const it of await rest.list(`/vms/${id}/snapshots`)) {
        if (it.snapshot_type === "active") continue;
        const held = await idsAt(`/vms/${id}/snapshots/${it.id}/disks`);
        things.push({ kind: "Snapshot", id: `${id}/${it.id}`, name: it.description, vm: id, disks: held });
      }
    }
    return new Inventory(things);
  }

  /** False where the engine will not have it. */
  async meddle(act: Meddling["act"], { kind, id, vm }: Thing, name: string) {
    const path = kind === "Snapshot" ? `/vms/${id.replace("/", "/snapshots/")}` : `/${kind.toLowerCase()}s/${vm ?? id}`;
    const send = async (method: string, xml?: string) =>
      (await this.simulator.rest.request(method, path, xml && `<${kind.toLowerCase()}>${xml}</${kind.toLowerCase()}>`))
        .status < 300;
    if (act === "describe") return send("PUT", `<description>${name}</description>`);
    if (act === "protect") return send("PUT", "<delete_protected>true</delete_protected>");
    if (act === "remove") return send("DELETE");
    if (act === "attach") await this.attach(id, await this.addDisk(name));
    if (act === "snapshot") await this.addSnapshot(id, name);
    if (act === "derive") await this.addVm(name, id);
    return true;
  }

  private async add(path: string, xml: string): Promise<string> {
    const { id } = await this.simulator.rest.post(path, xml);
    this.simulator.settle();
    return id;
  }

  private addVm(name: string, template: string) {
    const cluster = "<cluster><name>Default</name></cluster>";
    return this.add("/vms", `<vm><name>${name}</name>${cluster}<template id="${template}"/></vm>`);
  }

  private addDisk(name: string) {
    const domain = "<storage_domains><storage_domain><name>data</name></storage_domain></storage_domains>";
    const layout = `<format>cow</format><provisioned_size>${2 ** 30}</provisioned_size>`;
    return this.add("/disks", `<disk><alias>${name}</alias>${layout}${domain}</disk>`);
  }

  private attach(vm: string, disk: string) {
    const xml = `<interface>virtio_scsi</interface><active>true</active><disk id="${disk}"/>`;
    return this.add(`/vms/${vm}/diskattachments`, `<disk_attachment>${xml}</disk_attachment>`);
  }

  private addSnapshot(vm: string, description: string) {
    return this.add(`/vms/${vm}/snapshots`, `<snapshot><description>${description}</description></snapshot>`);
  }
}
