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
} from "../../../lifecycle";
import { isOn, type Block, type Edit } from "./block";

const { optional, output } = propertiesOf("Nic");

export const nic = z.object({
  vnicProfile: optional(reference(kinds.vnicProfile), {
    description: "The vNIC profile, which gives the network: `ovirtmgmt`, or `network/profile` where names repeat.",
    path: "vnic_profile",
  }),
  mac: optional(macAddress(), {
    description: "The MAC address.",
    defaultText: "the next of the cluster's pool",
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

export function nicNamed({ entity }: Pick<Edit, "entity">, name: string): Nic | undefined {
  return entity.nics?.find((it) => it.name === name);
}

/** The engine changes these two only while the card is out of the guest. */
export function needsUnplugging(edit: Pick<Edit, "entity" | "changes">, name: string): boolean {
  const isInUse = isOn(edit.entity) && nicNamed(edit, name)?.plugged === true;
  return isInUse && edit.changes.has(["nics", name, "mac"], ["nics", name, "interface"]);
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
};
