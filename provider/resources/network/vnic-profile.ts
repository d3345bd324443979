import type { Network, VnicProfile } from "../../../model";
import { atLeast } from "../../api";
import {
  defineResource,
  flag,
  fromPairs,
  inputName,
  isUuid,
  kinds,
  listed,
  objectName,
  orNone,
  outcomeOf,
  patiently,
  propertiesOf,
  PropertyError,
  reference,
  releaseIf,
  text,
  textMap,
  toPairs,
  unlessReleased,
  warnOfRefusal,
  type PlanStep,
  type UpdateStep,
  type ValuesOf,
} from "../../lifecycle";
import { warnOfIdleQos } from "../access/qos-profiles";
import { USED_BY_VMS } from "./logical-network/assignments";
import { vmsUsing } from "./users";

const DEFAULT_FILTER = "vdsm-no-mac-spoofing";

const { required, optional } = propertiesOf("VnicProfile");

const properties = {
  name: optional(objectName("any", 256), { description: "The name, unique in the network.", path: "name" }),
  description: optional(text(), { description: "What the profile is for.", path: "description" }),
  network: required(reference(kinds.network), {
    description: "The VM network that NICs with this profile join.",
    path: "network",
    change: "replace",
  }),
  networkFilter: optional(reference(kinds.networkFilter), {
    description: "The libvirt filter on the NICs.",
    defaultText: `\`"${DEFAULT_FILTER}"\``,
    write: (id) => ({ network_filter: { id } }),
    since: "4.0",
    clear: {},
    changesWith: ["unfiltered", "passThrough"],
  }),
  unfiltered: optional(flag(), {
    description: "Whether the NICs have no filter at all, as nested VMs and shared addresses need.",
    read: ({ network_filter, pass_through }) => !network_filter?.id && pass_through?.mode !== "enabled",
    write: (unfiltered) => (unfiltered ? { network_filter: {} } : {}),
    since: "4.0",
    engineDefault: false,
    changesWith: ["networkFilter", "passThrough"],
  }),
  portMirroring: optional(flag(), {
    description: "Whether the NICs see all of the network's traffic on their host. Fixed while VMs use the profile.",
    changeLimit: "conditional",
    path: "port_mirroring",
    engineDefault: false,
  }),
  passThrough: optional(flag(), {
    description:
      "Whether the NICs are SR-IOV virtual functions, which take no filter, mirroring or QoS. " +
      "Fixed while VMs use the profile.",
    changeLimit: "conditional",
    read: ({ pass_through }) => pass_through?.mode === "enabled",
    write: (enabled) => ({ pass_through: { mode: enabled ? "enabled" : "disabled" } }),
    since: "3.6",
    engineDefault: false,
  }),
  migratable: optional(flag(), {
    description: "Whether VMs with such a pass-through NIC can migrate.",
    read: ({ migratable }) => migratable ?? false,
    write: (migratable) => ({ migratable }),
    since: "4.1",
    engineDefault: false,
  }),
  failover: optional(reference(kinds.vnicProfile), {
    description:
      "The profile that stands in for a migratable pass-through NIC while its VM migrates. Give one of another network by its id. The engine's API cannot unset it.",
    path: "failover",
    keepWhenRemoved: true,
  }),
  qos: optional(reference(kinds.qos), { description: "A QoS of type `network`, which limits each NIC.", path: "qos" }),
  customProperties: optional(textMap(), {
    description: "Device properties for hooks on the hosts. The engine's configuration must define each name.",
    read: ({ custom_properties }) => fromPairs(custom_properties),
    write: (map) => ({ custom_properties: toPairs(map) }),
  }),
};

/** An undeclared filter is the default one, except on a pass-through profile, which can have none. */
async function impliedFilter(step: UpdateStep<VnicProfile, ValuesOf<typeof properties>>): Promise<VnicProfile> {
  const { wanted, actual, changes, directory, engine } = step;
  const isOpen = wanted.networkFilter === undefined && changes.has("networkFilter", "unfiltered", "passThrough");
  if (!isOpen || !atLeast(await engine.version(), "4.0")) return {};
  if (wanted.unfiltered || (wanted.passThrough ?? actual.passThrough)) return { network_filter: {} };
  return { network_filter: { id: await directory.resolve(kinds.networkFilter, DEFAULT_FILTER) } };
}

type Plan = PlanStep<VnicProfile, ValuesOf<typeof properties>>;

async function checkPassThrough(step: Plan, network: Network | undefined): Promise<void> {
  const { passThrough, migratable, failover, portMirroring, qos } = outcomeOf(step);
  if (step.isUnknown("passThrough")) return;
  if (passThrough && network?.port_isolation)
    throw new PropertyError("passThrough", `Network ${network.name} isolates ports, which excludes it.`);
  if (passThrough && (portMirroring || qos))
    throw new PropertyError(
      "passThrough",
      `The profile has ${inputName(qos ? "qos" : "portMirroring")}, which excludes it.`,
    );
  if (!failover || (passThrough && (migratable || step.isUnknown("migratable")))) return;
  const kept = step.declares("failover") ? "" : " The engine's API cannot unset the one that the profile has.";
  throw new PropertyError(
    passThrough ? "migratable" : "passThrough",
    `A profile with a ${inputName("failover")} needs it.${kept}`,
  );
}

function foreseeCustomProperties(step: Plan): void {
  for (const [name, value] of Object.entries(step.known.customProperties ?? {})) {
    const at = ["customProperties", name];
    const isBuiltIn = name === "SecurityGroups" && (!value || value.split(/, */).every(isUuid));
    if (isBuiltIn || !step.changes.has(at)) continue;
    const fact = "The one built-in property is SecurityGroups, a list of ids with commas, and this is something else";
    warnOfRefusal(step, at, fact, "its setting CustomDeviceProperties allows it");
  }
}

async function foresee(step: Plan, network: Network | undefined): Promise<void> {
  const { engine, directory, known, changes, current } = step;
  foreseeCustomProperties(step);
  if (changes.has("qos")) await warnOfIdleQos(step, "network", network?.data_center?.id, known.qos);
  if (network?.id && !network.usages?.includes("vm") && !step.planned.updates.has(network.id))
    warnOfRefusal(step, "network", `${network.name} is no VM network`, "it becomes one first");
  const standIn =
    known.failover && changes.has("failover") && (await directory.known(kinds.vnicProfile, known.failover));
  if (standIn && standIn.pass_through?.mode === "enabled")
    warnOfRefusal(step, "failover", `${standIn.name} is a pass-through profile too`, "that changes first");
  const [first] = changes.all;
  if (!current || !first) return;
  const served = (await orNone(engine.list("VnicProfile", "vnicprofiles"))).find(
    (it) => it.failover?.id === current.id,
  );
  if (served)
    warnOfRefusal(step, first.path, `It changes on the failover of profile ${served.name}`, "that gets another first");
  const fixed = ["portMirroring", "passThrough", "failover"].find((input) => changes.has(input));
  const users = fixed ? await vmsUsing(step, current.id) : [];
  if (fixed && users.length > 0)
    warnOfRefusal(step, fixed, `It changes under ${listed(users)}`, "that leaves the profile first");
}

export const vnicProfile = defineResource({
  name: "VnicProfile",
  description: "A way for VMs' NICs to join a network: with which filter, limits and kind of device.",
  kind: kinds.vnicProfile,
  scope: ["network"],
  properties,

  validate({ known, isUnknown, problem }) {
    if (known.networkFilter === "") problem("networkFilter", "For no filter, leave it out and set unfiltered: true.");
    if (known.networkFilter && known.unfiltered) problem("unfiltered", `A ${inputName("networkFilter")} is given too.`);
    if (isUnknown("passThrough")) return;
    const excluded = known.passThrough
      ? (["networkFilter", "unfiltered", "portMirroring", "qos"] as const)
      : (["migratable", "failover"] as const);
    for (const input of excluded.filter((name) => known[name])) {
      problem(
        input,
        known.passThrough ? "A pass-through profile cannot have it." : `It needs ${inputName("passThrough")}.`,
      );
    }
  },

  async plan(step) {
    const { known, directory, current } = step;
    if (current && known.failover === current.id) throw new PropertyError("failover", "It must be another profile.");
    const network = known.network ? await directory.known(kinds.network, known.network) : undefined;
    await checkPassThrough(step, network);
    if (step.preview) await foresee(step, network);
  },

  observe: ({ network_filter }, step) => ({
    networkFilter: unlessReleased(step, "networkFilter", network_filter?.id),
  }),

  async update(step) {
    await step.put({ ...step.body(), ...(await impliedFilter(step)) });
    releaseIf(step, "networkFilter", step.changes.clears("networkFilter"));
  },

  delete: (step) =>
    patiently(step, { doing: `waiting for ${step.label} to be unused`, refusal: USED_BY_VMS }, () => step.remove()),
});
