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
}

export function validate(step: Step): void {
  const { known, isUnknown, problem } = step;
  validateBonds(step);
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
