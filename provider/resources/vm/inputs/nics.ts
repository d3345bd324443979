import { z } from "zod";
import { ENUMS, type Nic } from "../../../../model";
import {
  choice,
  flag,
  fromEngine,
  kinds,
  macAddress,
  objectName,
  propertiesOf,
  reference,
  text,
  toEngine,
} from "../../../lifecycle";
import { isOn, type Block, type Edit, type VmUpdate } from "./block";
import { isToPlug, noteToPlug } from "../notes";
import { onceSiteAllows } from "../steps/site-readiness";

const { optional, output } = propertiesOf("Nic");

const nic = z.object({
  vnicProfile: optional(reference(kinds.vnicProfile), {
    description: "The vNIC profile, which gives the network: `ovirtmgmt`, or `network/profile` where names repeat.",
    path: "vnic_profile",
  }),
  mac: optional(macAddress(), {
    description: "The MAC address. The default is the next one of the cluster's pool.",
    path: "mac.address",
    keepWhenRemoved: true,
  }),
  interface: optional(choice(ENUMS.NicInterface), {
    description: "The card that the guest sees.",
    path: "interface",
    engineDefault: "virtio",
  }),
  linked: optional(flag(), { description: "Whether the link is up.", path: "linked", engineDefault: true }),
  plugged: optional(flag(), { description: "Whether the guest has the card.", path: "plugged", engineDefault: true }),
  id: output(text(), { description: "The NIC's id.", path: "id" }),
});

export const nicProperties = {
  nics: propertiesOf("Vm").optional(z.record(objectName("asciiAndDots", 50), nic), {
    description: "Network cards by name. A template's NIC of that name is changed; other NICs are left alone.",
    shared: true,
  }),
};

function nicNamed({ entity }: Pick<Edit, "entity">, name: string): Nic | undefined {
  return entity.nics?.find((it) => it.name === name);
}

/** The engine changes these two only while the card is out of the guest. */
function needsUnplugging(edit: Pick<Edit, "entity" | "changes">, name: string): boolean {
  const isInUse = isOn(edit.entity) && nicNamed(edit, name)?.plugged === true;
  return isInUse && edit.changes.has(["nics", name, "mac"], ["nics", name, "interface"]);
}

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

export const nics: Block = {
  plan({ current, known, changes, preview, warn }) {
    if (!current || !preview) return;
    for (const name of Object.keys(known.nics ?? {})) {
      if (needsUnplugging({ entity: current.entity, changes }, name))
        warn(`NIC ${name} will be unplugged for a moment, to change its MAC address or interface.`);
    }
  },

  reads: () => ({ follow: ["nics"] }),

  observe: (vm) => ({ nics: Object.fromEntries((vm.nics ?? []).map((it) => [it.name ?? "", fromEngine(nic, it)])) }),

  async prepare(step) {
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
  },

  async apply(step) {
    // The pool gives out addresses in turn, and a guest tends to number its cards in that order.
    const names = Object.keys(step.wanted.nics ?? {}).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
    for (const name of names.filter((it) => step.changes.has(["nics", it]) || isToPlug(step, ["nics", it]))) {
      const old = nicNamed(step, name);
      const body = toEngine<Nic>(nic, step.wanted.nics?.[name] ?? {});
      await onceSiteAllows(step, () => (old ? change(step, old, body) : add(step, { ...body, name })));
    }
  },
};
