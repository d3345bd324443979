/** What the routes of VMs, their disks and templates share. */
import type { Action } from "../../../model";
import { done, missing, newId, ok, type Reply, type Request } from "../../core";
import type { TemplateRecord, VmRecord } from "./records";
import { templates, vms } from "./tables";

export function vmOf(request: Request): VmRecord {
  return vms(request.engine).require(request.param("vm"));
}

export function templateOf(request: Request): TemplateRecord {
  return templates(request.engine).require(request.param("template"));
}

/** The item that the path's last segment names, or the engine's empty 404. */
export function addressed<Item extends { id?: string }>(request: Request, parameter: string, items: Item[]): Item {
  const item = items.find(({ id }) => id === request.param(parameter));
  if (!item) throw missing();
  return item;
}

/** The reply of an action that has host tasks: 202, unless the body asks to block until its job has ended. */
export async function pending(request: Request, sent: Action): Promise<Reply> {
  if (sent.async === false) {
    await request.engine.clock.until(() => request.jobs.every((job) => job.status !== "started"));
    return done(sent);
  }
  const id = `${newId()}%2C${newId()}`;
  return { ...ok("Action", { ...sent, id, href: request.href(id), async: true, status: "pending" }), status: 202 };
}
