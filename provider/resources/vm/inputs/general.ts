import { ENUMS } from "../../../../model";
import { choice, flag, inputName, kinds, objectName, propertiesOf, reference, text } from "../../../lifecycle";
import { parsePath, valueAt } from "../../../lifecycle/values/paths";
import { refuseOtherDataCenter } from "../cluster-move";
import type { Block, SomeVm } from "./block";

const { required, optional } = propertiesOf("Vm");

export const generalProperties = {
  name: optional(objectName("unicode", 64), { description: "The name, unique in the data center.", path: "name" }),
  cluster: required(reference(kinds.cluster), {
    description: "The cluster to run in. A VM can move only within its data center.",
    changeLimit: "stop",
    path: "cluster",
    change: "reboot",
  }),
  description: optional(
    text({ maxLength: 255, pattern: /^[\p{ASCII}\p{L}]*$/u, accepts: "letters and ASCII characters" }),
    { description: "What the VM is for. For typographic marks and emoji, use `comment`.", path: "description" },
  ),
  comment: optional(text(), { description: "Free text.", path: "comment" }),
  type: optional(choice(ENUMS.VmType), {
    description: "What the VM is tuned for. `high_performance` alone neither pins it nor makes it headless.",
    path: "type",
    engineDefault: "server",
    defaultText: "the template's",
    change: "reboot",
  }),
  instanceType: optional(reference(kinds.instanceType), {
    description:
      "The instance type that sets memory, CPU topology, IO threads, high availability and migration. Those inputs " +
      "cannot be given beside it. A running VM may take them only at its next boot.",
    changeLimit: "conditional",
    path: "instance_type",
  }),
  stateless: optional(flag(), {
    description:
      "Throws away all that was written to the disks each time the VM stops, and all changes to the VM made while it ran.",
    path: "stateless",
    engineDefault: false,
    defaultText: "the template's",
    change: "reboot",
  }),
  deleteProtected: optional(flag(), {
    description: "Makes the engine refuse to remove the VM. A destroy or a replacement then fails, and the VM runs on.",
    path: "delete_protected",
    engineDefault: false,
    defaultText: "the template's",
  }),
  quota: optional(reference(kinds.quota), {
    description: "The quota that the VM's CPUs and memory count against.",
    path: "quota",
    keepWhenRemoved: true,
  }),
};

/** The engine overwrites these from the instance type on every add and update. */
export const FROM_INSTANCE_TYPE = [
  "memory",
  "guaranteedMemory",
  "cpu.sockets",
  "cpu.cores",
  "cpu.threads",
  "ioThreads",
  "highAvailability.enabled",
  "highAvailability.priority",
  "placement.affinity",
  "migration.downtime",
];

export function dictatedInputs({ instanceType }: SomeVm): string[] {
  return instanceType ? FROM_INSTANCE_TYPE : [];
}

export const general: Block = {
  validate({ known, isUnknown, problem }) {
    if (!known.instanceType && !isUnknown("instanceType")) return;
    for (const path of FROM_INSTANCE_TYPE.map(parsePath).filter((path) => valueAt(known, path) !== undefined)) {
      problem(path, `The instance type sets it. Remove either ${inputName(path)} or ${inputName("instanceType")}.`);
    }
  },

  plan: (step) => refuseOtherDataCenter(step, "VM", "Make a new VM from a backup or an export of this one instead."),

  needsStop: ({ changes }) => (changes.has("cluster") ? ["cluster"] : []),
};
