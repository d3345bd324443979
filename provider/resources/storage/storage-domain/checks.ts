import type { StorageDomain } from "../../../../model";
import { frontEnd } from "../../../front-end";
import {
  inputName,
  kinds,
  listed,
  PropertyError,
  type PlanStep,
  type Some,
  type ValidateStep,
} from "../../../lifecycle";
import { descriptionProblem } from "../disk/texts";
import { domainOn } from "./add";
import { BACKINGS, BLOCK_BACKINGS, STORAGE_TYPES, storageFor } from "./backings";
import { contentsOfDomain } from "./contents";
import { locationProblem } from "./locations";
import { planPlace } from "./place-checks";
import type { DomainValues } from "./properties";

type Step = PlanStep<StorageDomain, DomainValues>;

/** The mount options that the engine sets itself, and refuses from others. */
const MANAGED_OPTIONS = {
  nfs: ["timeo", "retrans", "vfs_type", "protocol_version", "nfsvers", "vers", "minorversion", "addr", "clientaddr"],
  posix: ["vfs_type", "addr", "clientaddr"],
};

export function isAtRest({ status }: { status?: string }): boolean {
  return status === "maintenance" || status === "unattached";
}

export function validate({ known, declares, isUnknown, problem }: ValidateStep<DomainValues>): void {
  const [first, second] = BACKINGS.filter(declares);
  if (!first) problem("nfs", `Say where the domain lies, with one of ${BACKINGS.join(", ")}.`);
  if (second) problem(second, `A domain lies on one kind of storage, and ${first} is given too.`);
  const block = BLOCK_BACKINGS.find(declares);
  const type = isUnknown("type") ? undefined : (known.type ?? "data");
  if (block && type && type !== "data") problem("type", "An ISO or export domain needs file storage.");
  if (block && known[block]?.luns?.length === 0 && !isUnknown(block))
    problem([block, "luns"], "Give at least one LUN.");
  for (const input of ["discardAfterDelete", "overwriteLuns"] as const) {
    if (known[input] && !block) problem(input, `It is for iscsi and ${inputName("fibreChannel")}.`);
  }
  for (const backing of ["nfs", "posix"] as const) {
    const names = (known[backing]?.mountOptions ?? "").split(",").map((option) => option.replace(/=.*/, "").trim());
    const managed = names.filter((name) => MANAGED_OPTIONS[backing].includes(name.toLowerCase()));
    const advice = backing === "nfs" ? " Use version, timeout and retransmissions." : "";
    if (managed.length > 0) problem([backing, "mountOptions"], `The engine sets ${listed(managed)} itself.${advice}`);
  }
  if (known.adopt && known.overwriteLuns) problem("overwriteLuns", "It would erase the domain that adopt takes over.");
  if (known.adopt && declares("local")) problem("adopt", "The engine cannot take over a local domain through its API.");
  if (known.backup && type && type !== "data") problem("backup", "Only a data domain can be a backup domain.");
  if (known.sharedWith?.length && type && type !== "iso") problem("sharedWith", "Only an ISO domain can be shared.");
  for (const input of ["state", "sharedWith", "local"].filter(declares)) {
    if (!declares("dataCenter")) problem(input, `It needs a ${inputName("dataCenter")}.`);
  }
}

/** The engine stores the portal that the host reports for the LUNs, whichever it was told to log in to. */
export function checkPortal(label: string, { iscsi: wanted }: DomainValues, { iscsi: held }: Some<DomainValues>): void {
  const others = (["address", "port", "target"] as const)
    .filter((member) => wanted?.[member] !== undefined && held?.[member] !== undefined)
    .filter((member) => wanted?.[member] !== held?.[member])
    .map((member) => `${inputName(["iscsi", member])} to ${JSON.stringify(held?.[member])}`);
  if (others.length === 0) return;
  throw new PropertyError(
    "iscsi",
    `The ${label} was made, but its host reports another portal for the LUNs, and the engine has stored that one. ` +
      `Set ${listed(others)}, and ${frontEnd().advice.nextUpdate} keeps the domain as it is.`,
  );
}

async function checkNew(step: Step): Promise<void> {
  const { engine, known, declares, isUnknown, directory } = step;
  if (!declares("host") && !declares("dataCenter")) {
    throw new PropertyError("host", `A domain with no ${inputName("dataCenter")} needs a host that creates it.`);
  }
  const backing = BACKINGS.find(declares);
  const misplaced = locationProblem(known);
  if (misplaced) throw new PropertyError(...misplaced);
  const holder = backing && !isUnknown(backing) && (await domainOn(engine, storageFor(known)));
  if (holder) {
    throw new PropertyError(
      backing,
      `This storage belongs to the engine's domain "${holder.name}". Import that (${holder.id}), or choose other storage.`,
    );
  }
  const home =
    known.host && backing === "local" && (await directory.holderOf(kinds.host, known.host, kinds.dataCenter));
  if (home && known.dataCenter && home !== known.dataCenter) {
    throw new PropertyError("host", "A local domain's host must be in the domain's data center.");
  }
}

export async function plan(step: Step): Promise<void> {
  const { engine, known, changes, current, declares } = step;
  const badText = changes.has("description") && descriptionProblem(known.description);
  if (badText) throw new PropertyError("description", badText);
  await planPlace(step);
  if (!current) return checkNew(step);
  const { entity } = current;
  const backing = BACKINGS.find(declares);
  if (backing && STORAGE_TYPES[backing] !== entity.storage?.type) {
    throw new PropertyError(backing, "A domain cannot move to another kind of storage. Declare another domain.");
  }
  if (known.discardAfterDelete && changes.has("discardAfterDelete") && entity.supports_discard === false)
    throw new PropertyError("discardAfterDelete", "The domain's LUNs do not all report that they support discard.");
  for (const block of BLOCK_BACKINGS) {
    const removed = changes.removedFrom([block, "luns"]);
    if (removed.length === 0 || step.isUnknown([block, "luns"])) continue;
    throw new PropertyError([block, "luns"], `A LUN cannot leave its domain, whose data it holds: ${listed(removed)}.`);
  }
  const mayRest = isAtRest(current.actual) || known.state === "maintenance" || step.isUnknown("state");
  if (changes.has("gluster.mountOptions") && !step.isUnknown("gluster.mountOptions") && !mayRest) {
    throw new PropertyError(
      "gluster.mountOptions",
      'The engine changes them only in maintenance. Set state to "maintenance" for one update.',
    );
  }
  const home = entity.data_centers?.[0]?.id;
  if (!home || known.dataCenter === undefined || !changes.has("dataCenter")) return;
  if (backing === "local") throw new PropertyError("dataCenter", "A local domain cannot leave its data center.");
  const contents = await contentsOfDomain(engine, entity);
  if (contents.length > 0) {
    throw new PropertyError("dataCenter", `The engine would forget what the domain holds: ${listed(contents)}.`);
  }
}
