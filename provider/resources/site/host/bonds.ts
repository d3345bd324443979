import { z } from "zod";
import type { HostNic } from "../../../../model";
import { choice, fromPairs, omitting, propertiesOf, text, textMap, toPairs } from "../../../lifecycle";

/** In the order of the kernel's numbers. */
const MODES = [
  "balance-rr",
  "active-backup",
  "balance-xor",
  "broadcast",
  "802.3ad",
  "balance-tlb",
  "balance-alb",
] as const;

/** A host reports these options by number, however they were given. */
const NUMBERED = new Map([
  ["xmit_hash_policy", ["layer2", "layer3+4", "layer2+3", "encap2+3", "encap3+4", "vlan+srcmac"]],
  ["lacp_rate", ["slow", "fast"]],
  ["ad_select", ["stable", "bandwidth", "count"]],
  ["primary_reselect", ["always", "better", "failure"]],
  ["fail_over_mac", ["none", "active", "follow"]],
  ["arp_validate", ["none", "active", "backup", "all", "filter", "filter_active", "filter_backup"]],
  ["arp_all_targets", ["any", "all"]],
]);

function numbered(option: string, value: string | undefined): string | undefined {
  const index = NUMBERED.get(option)?.indexOf(value ?? "") ?? -1;
  return index < 0 ? value : String(index);
}

export const nicName = (): z.ZodType<string> =>
  text({ pattern: /^[\w.:-]+$/, accepts: "the name of a NIC or a bond, such as eth1 or bond0" });

const { required, optional } = propertiesOf("Bonding");

export const bond = z.object({
  nics: required(z.array(nicName()), { description: "The NICs in the bond, at least two.", unordered: true }),
  mode: optional(choice(MODES), {
    description: "The bonding mode. `balance-rr`, `balance-tlb` and `balance-alb` cannot carry VM networks.",
    engineDefault: "802.3ad",
  }),
  options: optional(textMap(), {
    description: "Other options of the kernel's bonding driver, such as `miimon`. Undeclared ones are left alone.",
    shared: true,
    changesWith: ["bonds"],
    same: (wanted, actual) =>
      Object.entries(wanted).every(([name, value]) => numbered(name, value) === numbered(name, actual[name])),
  }),
});

export type Bond = z.output<typeof bond>;
type Options = NonNullable<Bond["options"]>;

export function bondsAmong(nics: readonly HostNic[]): Record<string, Bond> {
  const nameOf = (slave: HostNic): string => nics.find(({ id }) => id === slave.id)?.name ?? slave.name ?? "";
  const valuesOf = ({ bonding }: HostNic): Bond => {
    const options = fromPairs(bonding?.options);
    return {
      nics: (bonding?.slaves ?? []).map(nameOf).sort(),
      mode: MODES.find((mode, number) => options.mode === mode || (options.mode ?? "0") === String(number)),
      options: omitting(options, ["mode"]),
    };
  };
  return Object.fromEntries(nics.filter(({ bonding }) => bonding).map((nic) => [nic.name ?? "", valuesOf(nic)]));
}

/** A bond gets link monitoring, as it does in the portal, unless it has the other kind, which excludes this one. */
function monitoringBeside(options: Options): Options {
  return options.arp_interval === undefined ? { miimon: "100" } : {};
}

/** The options besides the mode that the bond is to have. `dropped` are those that the program no longer declares. */
function optionsFor(wanted: Bond, held: Bond | undefined, dropped: string[]): Options {
  const declared = wanted.options ?? {};
  // What a host reports for one mode may be illegal in another.
  if (held?.mode !== modeFor(wanted, held)) return { ...monitoringBeside(declared), ...declared };
  const displaced = declared.arp_interval === undefined ? [] : ["miimon"];
  const options = { ...omitting(held.options ?? {}, [...dropped, ...displaced]), ...declared };
  const losesMonitoring = dropped.includes("miimon") || dropped.includes("arp_interval");
  return losesMonitoring ? { ...monitoringBeside(options), ...options } : options;
}

function modeFor(wanted: Bond, held: Bond | undefined): (typeof MODES)[number] {
  return wanted.mode ?? held?.mode ?? "802.3ad";
}

/** The engine replaces all of a bond's options. */
export function bondBody(name: string, wanted: Bond, held: Bond | undefined, dropped: string[]): HostNic {
  const mode = String(MODES.indexOf(modeFor(wanted, held)));
  return {
    name,
    bonding: {
      options: toPairs({ mode, ...optionsFor(wanted, held, dropped) }),
      slaves: wanted.nics.map((slave) => ({ name: slave })),
    },
  };
}
