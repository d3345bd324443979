import type { Option } from "../../../model";
import type { Bond } from "../../inventory/infrastructure/records";
import { fromProperties } from "../../inventory/rules";

/** By mode number. */
const MODES = [
  ["balance-rr", "Round-robin"],
  ["active-backup", "Active-Backup"],
  ["balance-xor", "Load balance (balance-xor)"],
  ["broadcast", "Broadcast"],
  ["802.3ad", "Dynamic link aggregation (802.3ad)"],
  ["balance-tlb", "Adaptive transmit load balancing (balance-tlb)"],
  ["balance-alb", "Adaptive load balancing (balance-alb)"],
];

const REPORTED_FIRST = ["mode", "miimon", "xmit_hash_policy"];

/** The options as the host will report them: in its own order, and with the mode as a number. */
export function bondOptions(sent: Option[] | undefined): Record<string, string> {
  if (!sent?.length) return { mode: "4", miimon: "100", xmit_hash_policy: "2" };
  const options = new Map(fromProperties(sent));
  const number = MODES.findIndex(([name]) => name === options.get("mode"));
  if (number >= 0) options.set("mode", String(number));
  const rank = (name: string): number => (REPORTED_FIRST.includes(name) ? REPORTED_FIRST.indexOf(name) : 3);
  return Object.fromEntries([...options].sort(([a], [b]) => rank(a) - rank(b)));
}

export function optionsView({ options }: Bond): Option[] {
  return Object.entries(options).map(([name, value]) => {
    return { name, type: name === "mode" ? MODES[Number(value)]?.[1] : undefined, value };
  });
}

export function canCarryVmNetworks({ options }: Bond): boolean {
  return !["0", "5", "6"].includes(options.mode ?? "0");
}
