/** Adds, changes and removes NICs. */
import type { Nic } from "../../../../model";
import { toEngine } from "../../../lifecycle";
import { isOn, type VmUpdate } from "../inputs/block";
import { needsUnplugging, nic, nicNamed } from "../inputs/nics";
import { isToPlug, noteToPlug } from "../notes";
import { onceSiteAllows } from "./site-readiness";

async function save(step: VmUpdate, { id, name }: Nic, body: Nic): Promise<void> {
  await step.engine.update("Nic", `${step.path}/nics/${id}`, body, { doing: `updating NIC ${name} of ${step.label}` });
}

async function plug(step: VmUpdate, { id, name }: Nic, plugged: boolean): Promise<void> {
  const doing = `${plugged ? "plugging" : "unplugging"} NIC ${name} of ${step.label}`;
  await step.engine.act(`${step.path}/nics/${id}/${plugged ? "activate" : "deactivate"}`, {}, { doing });
}

async function add({ engine, path, label }: VmUpdate, body: Nic): Promise<void> {
  await engine.add("Nic", `${path}/nics`, body, {
    doing: `adding NIC ${body.name} to ${label}`,
    lookUp: async () => (await engine.list("Nic", `${path}/nics`)).find(({ name }) => name === body.name),
  });
}

async function change(step: VmUpdate, old: Nic, { plugged: asked, ...body }: Nic): Promise<void> {
  const device = ["nics", old.name ?? ""];
  const plugged = asked ?? (old.plugged === true || isToPlug(step, device));
  noteToPlug(step, device, plugged);
  const isOut = needsUnplugging(step, old.name ?? "") || !plugged || !old.plugged;
  if (isOut && old.plugged) await plug(step, old, false);
  try {
    if (Object.keys(body).length > 0) await save(step, old, body);
  } finally {
    // After a refused change too, so that the guest is not left without its network.
    if (isOut && plugged) await plug(step, old, true);
    noteToPlug(step, device, false);
  }
}

/** Also takes the network from a NIC that changes it on the way to another cluster. */
export async function removeNics(step: VmUpdate): Promise<void> {
  const { engine, path, label, entity, changes } = step;
  for (const old of entity.nics ?? []) {
    const name = old.name ?? "";
    if (changes.removedFrom("nics").includes(name)) {
      if (isOn(entity) && old.plugged) await plug(step, old, false);
      await engine.remove(`${path}/nics/${old.id}`, { doing: `removing NIC ${name} of ${label}` });
    } else if (changes.has("cluster") && changes.has(["nics", name, "vnicProfile"])) {
      // The new cluster may lack the old network, and the old cluster the new one.
      await save(step, old, { vnic_profile: {} });
    }
  }
}

export async function applyNics(step: VmUpdate): Promise<void> {
  // The pool gives out addresses in turn, and a guest tends to number its cards in that order.
  const names = Object.keys(step.wanted.nics ?? {}).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  for (const name of names.filter((it) => step.changes.has(["nics", it]) || isToPlug(step, ["nics", it]))) {
    const old = nicNamed(step, name);
    const body = toEngine<Nic>(nic, step.wanted.nics?.[name] ?? {});
    await onceSiteAllows(step, () => (old ? change(step, old, body) : add(step, { ...body, name })));
  }
}
