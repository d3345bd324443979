import { type Answer, Refused } from "../versions/core-client";
import { all, first, node, objectsOf, pluck, reference, textAt } from "../versions/tree";
import type { XmlElement } from "../xml/parse";
import { type Completers, type Exchange, type Handlers, incomplete, kept } from "./exchange";

const OF_ATTACHMENT = ["interface", "bootable", "active", "read_only", "uses_scsi_reservation", "logical_name"];

/** Splits a v3 disk into what v4 keeps on the attachment and on the disk. */
export function attachmentOf(disk: XmlElement): XmlElement {
  const [size] = pluck(disk, "size");
  if (size && !first(disk, "provisioned_size")) disk.children.push({ ...size, name: "provisioned_size" });
  const own = pluck(disk, ...OF_ATTACHMENT);
  return node("disk_attachment", disk.children.length > 0 || disk.attributes.id ? [...own, disk] : own);
}

function checkNewDisk({ minor, body }: Exchange): void {
  if (!first(body, "interface")) throw incomplete("Disk", "interface");
  if (minor === 1 && !first(body, "size") && !first(body, "lun_storage")) throw incomplete("Disk", "size");
}

function followedDisk(attachment: XmlElement): XmlElement | undefined {
  return all(attachment, "disk").find(({ children }) => children.length > 0);
}

async function diskOf({ core }: Exchange, attachment: XmlElement): Promise<XmlElement> {
  const disk = followedDisk(attachment) ?? (await core.get(`disks/${attachment.attributes.id}`));
  disk.children.push(...pluck(attachment, ...OF_ATTACHMENT, "vm", "template"));
  disk.attributes.href = attachment.attributes.href?.replace("/diskattachments/", "/disks/") ?? "";
  return disk;
}

function attachments({ path }: Exchange): string {
  return path.split("/").slice(0, 4).join("/").replace("/disks", "/diskattachments");
}

async function asDisks(exchange: Exchange, { status, document }: Answer): Promise<Answer> {
  if (document?.name !== "disk_attachments")
    return { status, document: document && (await diskOf(exchange, document)) };
  return { status, document: node("disks", await Promise.all(document.children.map((one) => diskOf(exchange, one)))) };
}

const read = async (exchange: Exchange): Promise<Answer> =>
  asDisks(exchange, await exchange.core.call("GET", `${attachments(exchange)}?follow=disk`));

async function plug(exchange: Exchange, active: boolean): Promise<Answer> {
  await exchange.core.call("PUT", attachments(exchange), node("disk_attachment", [node("active", String(active))]));
  return { status: 200, document: node("action", [node("status", "complete")]) };
}

export const DISK_HANDLERS: Handlers = {
  async "POST disks"(exchange) {
    const { engine, core, body } = exchange;
    checkNewDisk(exchange);
    delete body.attributes.id;
    const settings = pluck(attachmentOf(body), "interface", "bootable");
    const answer = await core.call("POST", "disks", body);
    kept(engine).floatingDisks.set(answer.document?.attributes.id, settings);
    return answer;
  },
  "PUT disks/*": () => Promise.reject(new Refused({ status: 405, headers: {}, body: "" })),
  "GET templates/*/disks": read,
  "GET templates/*/disks/*": read,
  "GET vms/*/disks": read,
  "GET vms/*/disks/*": read,
  async "POST vms/*/disks"(exchange) {
    const { engine, core, body, minor } = exchange;
    const { id } = body.attributes;
    if (!id) {
      checkNewDisk(exchange);
      return asDisks(exchange, await core.call("POST", attachments(exchange), attachmentOf(body)));
    }
    // Of an existing disk, only these two are read. Interface and boot flag stay as the disk has them.
    const settings = [
      ...pluck(body, "active", "read_only"),
      ...(kept(engine).floatingDisks.get(id) ?? [node("interface", "virtio")]),
    ];
    const answer = await core.call(
      "POST",
      attachments(exchange),
      node("disk_attachment", [...settings, reference("disk", id)]),
    );
    return minor === 1 ? { status: 200 } : asDisks(exchange, { ...answer, status: 200 });
  },
  async "PUT vms/*/disks/*"(exchange) {
    const { core, body, minor } = exchange;
    const attachment = attachmentOf(body);
    pluck(attachment, "active");
    if (minor < 3) pluck(body, "provisioned_size");
    return asDisks(exchange, await core.call("PUT", attachments(exchange), attachment));
  },
  "POST vms/*/disks/*/activate": (exchange) => plug(exchange, true),
  "POST vms/*/disks/*/deactivate": (exchange) => plug(exchange, false),
  "POST vms/*/disks/*/move": ({ core, ids: [, disk], body }) => core.call("POST", `disks/${disk}/move`, body),
  async "DELETE vms/*/disks/*"(exchange) {
    const {
      engine,
      core,
      body,
      ids: [, id],
    } = exchange;
    const attachment = await core.get(attachments(exchange));
    if (textAt(body, "detach") !== "true") return core.call("DELETE", `disks/${id}`);
    kept(engine).floatingDisks.set(id, pluck(attachment, "interface", "bootable"));
    return core.call("DELETE", `${attachments(exchange)}?detach_only=true`);
  },
};

export const DISK_COMPLETERS: Completers = {
  async disk({ engine, core, minor }, disks) {
    const needsOwners = disks.some((disk) => !first(disk, "interface"));
    const vms = needsOwners ? objectsOf(await core.get("vms?follow=disk_attachments")) : [];
    for (const disk of disks) {
      const { id } = disk.attributes;
      disk.children.push(...all(disk, "provisioned_size").map((size) => ({ ...size, name: "size" })));
      pluck(disk, "vms");
      if (first(disk, "interface")) continue;
      const attachmentIn = (vm: XmlElement): XmlElement | undefined =>
        all(vm, "disk_attachments/disk_attachment").find(({ attributes }) => attributes.id === id);
      const holders = vms.filter(attachmentIn);
      const settings = holders[0] ? attachmentIn(holders[0])?.children : kept(engine).floatingDisks.get(id);
      disk.children.push(
        node("interface", textAt(node("", settings), "interface") ?? "virtio"),
        node("bootable", textAt(node("", settings), "bootable") ?? "false"),
      );
      const references = holders.map((vm) => reference("vm", vm.attributes.id));
      if (references.length > 0) disk.children.push(...(minor === 1 ? references : [node("vms", references)]));
    }
  },
};
