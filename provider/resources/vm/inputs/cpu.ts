import { z } from "zod";
import type { VmBase } from "../../../../model";
import { choice, inputName, integer, kinds, propertiesOf, PropertyError, reference, text } from "../../../lifecycle";
import type { Block } from "./block";

const { optional } = propertiesOf("VmBase");

export const topologyProperties = {
  sockets: optional(integer({ min: 1, max: 10_000 }), {
    description: "The number of sockets. Hot-plug needs cores and threads to stay as they are.",
    changeLimit: "hot-plug",
    path: "cpu.topology.sockets",
    engineDefault: 1,
    defaultText: "the template's",
  }),
  cores: optional(integer({ min: 1, max: 254 }), {
    description: "The cores of each socket.",
    path: "cpu.topology.cores",
    engineDefault: 1,
    defaultText: "the template's",
    change: "reboot",
  }),
  threads: optional(integer({ min: 1, max: 8 }), {
    description: "The threads of each core.",
    path: "cpu.topology.threads",
    engineDefault: 1,
    defaultText: "the template's",
    change: "reboot",
  }),
};

const cpuSet = text({
  normalize: (typed) => typed.replaceAll(" ", ""),
  pattern: /^\^?\d+(-\d+)?(,\^?\d+(-\d+)?)*$/,
  accepts: 'a set of host CPUs such as "2" or "0-3,^1"',
});

export const cpuProperties = {
  cpu: optional(
    z.object({
      ...topologyProperties,
      mode: optional(choice(["custom", "host_passthrough"]), {
        description: "`host_passthrough` shows the guest the host's own CPU; `custom`, the cluster's type or `model`.",
        read: ({ cpu }) => (cpu?.mode === "host_passthrough" ? cpu.mode : "custom"),
        write: (mode) => ({ cpu: { mode } }),
        engineDefault: "custom",
        defaultText: "the template's",
        change: "reboot",
      }),
      model: optional(text(), {
        description: "A CPU model in place of the cluster's, such as `Skylake-Server`.",
        path: "custom_cpu_model",
        change: "reboot",
      }),
      pins: optional(z.record(text({ pattern: /^(0|[1-9]\d*)$/, accepts: "a virtual CPU's number" }), cpuSet), {
        description: 'The host CPUs for each virtual CPU, such as `{ "0": "2-3" }`. It needs `placement.hosts`.',
        write: (pins) => ({
          cpu: { cpu_tune: { vcpu_pins: Object.entries(pins).map(([vcpu, set]) => ({ vcpu: +vcpu, cpu_set: set })) } },
        }),
        change: "reboot",
      }),
      pinningPolicy: optional(choice(["none", "resize_and_pin_numa", "dedicated", "isolate_threads"]), {
        description: "Lets the engine pin the virtual CPUs, in place of `pins`.",
        // The engine itself calls the policy manual whenever there are pins.
        read: ({ cpu_pinning_policy: policy }) => (policy === "manual" ? "none" : policy),
        write: (policy) => ({ cpu_pinning_policy: policy }),
        engineDefault: "none",
        defaultText: "the template's",
        change: "reboot",
      }),
      shares: optional(integer({ min: 0, max: 262_144 }), {
        description: "The VM's weight when CPU time is short; 0 for none.",
        changeLimit: "stop",
        path: "cpu_shares",
        engineDefault: 0,
        defaultText: "the template's",
        change: "reboot",
      }),
      profile: optional(reference(kinds.cpuProfile), {
        description: "The CPU profile, which can cap CPU time.",
        defaultText: "the cluster's",
        path: "cpu_profile",
        keepWhenRemoved: true,
        changesWith: ["cluster"],
      }),
    }),
    { description: "The virtual CPUs." },
  ),
};

export function pinsOf({ cpu }: VmBase): Record<string, string> {
  return Object.fromEntries((cpu?.cpu_tune?.vcpu_pins ?? []).map(({ vcpu, cpu_set }) => [`${vcpu}`, cpu_set ?? ""]));
}

export const cpu: Block = {
  validate({ known: { cpu }, problem }) {
    if (Object.keys(cpu?.pins ?? {}).length > 0 && (cpu?.pinningPolicy ?? "none") !== "none")
      problem("cpu.pins", `Give either pins or a ${inputName("pinningPolicy")}.`);
  },

  plan({ known, isUnknown, changes }, base) {
    const pinned = Object.keys(known.cpu?.pins ?? {});
    if (pinned.length === 0 || !base || !changes.has("cpu", "placement")) return;
    if (!isUnknown("placement") && (known.placement?.hosts ?? base.placement?.hosts ?? []).length === 0)
      throw new PropertyError("cpu.pins", "CPUs are pinned to those of a host. Name it in placement.hosts.");
    if (isUnknown("cpu") || known.instanceType) return;
    const { sockets = 1, cores = 1, threads = 1 } = { ...base.cpu, ...known.cpu };
    const count = sockets * cores * threads;
    const beyond = pinned.find((vcpu) => Number(vcpu) >= count);
    if (beyond) throw new PropertyError(["cpu", "pins", beyond], `The virtual CPUs are numbered 0 to ${count - 1}.`);
  },

  // The engine accepts new shares for a running VM, and loses them.
  needsStop: ({ changes }) => (changes.has("cpu.shares") ? ["cpu.shares"] : []),
};
