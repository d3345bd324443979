import { isIP } from "node:net";
import { inputName, type Path, type ValidateStep } from "../../../lifecycle";
import { FAMILIES, type Addresses } from "./addresses";
import type { HostValues } from "./properties";

type Step = ValidateStep<HostValues>;

function validateAddresses({ declares, isUnknown, problem }: Step, path: Path, { method }: Addresses): void {
  if (isUnknown([...path, "method"])) return;
  const isStatic = method === undefined ? declares([...path, "address"]) : method === "static";
  for (const member of ["address", "prefix", "gateway"]) {
    const at = [...path, member];
    if (!isStatic && declares(at)) problem(at, "It goes only with a static address.");
    if (isStatic && !declares(at) && member !== "gateway") problem(at, "A static address needs it.");
  }
}

function validateBonds({ known, declares, isUnknown, problem }: Step): void {
  const bondOf = new Map<string | undefined, string>();
  for (const [name, bond] of Object.entries(known.bonds ?? {})) {
    const at = ["bonds", name, "nics"];
    const nics = Array.isArray(bond?.nics) ? bond.nics : undefined;
    if (nics && nics.length < 2 && !isUnknown(at)) problem(at, "A bond needs at least two NICs.");
    // Inside a map that is unknown as a whole, any key may be declared.
    if (bond?.options && declares(["bonds", name, "options", "mode"]))
      problem(["bonds", name, "options"], "Give the mode as `mode`.");
    for (const nic of nics ?? []) {
      if ((bondOf.get(nic) ?? name) !== name) problem(at, `${nic} is already in ${bondOf.get(nic)}.`);
      bondOf.set(nic, name);
    }
  }
  for (const [index, { nic }] of (known.networks ?? []).entries()) {
    const bond = bondOf.get(nic);
    if (bond) problem(["networks", index, "nic"], `${nic} is part of ${bond}; name the bond instead.`);
  }
  for (const [label, nic] of Object.entries(known.labels ?? {})) {
    const bond = nic && bondOf.get(nic);
    if (label === "") problem("labels", "A label cannot be empty.");
    if (bond) problem(["labels", label], `${nic} is part of ${bond}; name the bond instead.`);
  }
}

/** As Java reads the host of a URL: no `_`, and the last of several parts begins with a letter. */
function isHostName(name: string): boolean {
  const parts = name.replace(/\.$/, "").split(".");
  const isLegal = parts.every((part) => /^[a-z\d]([a-z\d-]*[a-z\d])?$/i.test(part));
  const isBracketed = isIP(/^\[(.*)\]$/.exec(name)?.[1] ?? "") === 6;
  return isIP(name) !== 0 || isBracketed || (isLegal && (parts.length === 1 || /^[a-z]/i.test(parts.at(-1) ?? "")));
}

function validateAgents({ known, declares, problem }: Step): void {
  for (const [index, { options }] of (known.fenceAgents ?? []).entries()) {
    const [at, port] = [["fenceAgents", index, "options", "port"], options?.port];
    if (port === undefined) continue;
    if (declares(["fenceAgents", index, "port"])) problem(at, "The agent's `port` is given too.");
    else if (!/^\d+$/.test(port) || Number(port) < 1 || Number(port) > 65535)
      problem(at, "The engine takes only a number from 1 to 65535.");
  }
}

export function validate(step: Step): void {
  const { known, isUnknown, problem } = step;
  for (const input of ["address", "consoleAddress"] as const) {
    const name = known[input];
    if (name && !isHostName(name))
      problem(input, `${JSON.stringify(name)} is no IP address, nor a host name of ASCII letters, digits, dots and -.`);
  }
  validateBonds(step);
  validateAgents(step);
  for (const [index, attachment] of (known.networks ?? []).entries()) {
    for (const family of FAMILIES) {
      const addresses = attachment[family];
      if (addresses) validateAddresses(step, ["networks", index, family], addresses);
    }
  }
  if (known.powerManagement?.enabled && known.fenceAgents?.length === 0 && !isUnknown("fenceAgents")) {
    problem("powerManagement.enabled", `It needs at least one of ${inputName("fenceAgents")}.`);
  }
}
