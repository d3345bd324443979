/** Users and groups. The engine only registers what a directory already has. */
import type { Domain, Group, User } from "../../../model";
import { EngineError } from "../../api";
import {
  defineResource,
  flag,
  inputName,
  kinds,
  lastingUsers,
  listed,
  propertiesOf,
  PropertyError,
  text,
  warnOfRefusal,
  type Context,
  type CreateStep,
  type DeleteStep,
  type Kind,
  type PlanStep,
  type ValuesOf,
} from "../../lifecycle";
import { describeGrant, holderOf, targetOf } from "./targets";

type Principal = User & Group;
type PrincipalKind = Kind<"User"> | Kind<"Group">;

const { required, optional } = propertiesOf<Principal>();
const { output } = propertiesOf("User");

const word = text({ pattern: /\S/, accepts: "text that is not empty" });

function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** A user's `name` on the engine is the first name. */
function accountName({ user_name, name, domain }: Principal): string | undefined {
  const suffix = `@${domain?.name}`;
  return user_name?.endsWith(suffix) ? user_name.slice(0, -suffix.length) : (user_name ?? name);
}

const common = {
  name: required(word, {
    description: "The name in the directory, without the engine's domain.",
    read: accountName,
    same: sameName,
    change: "replace",
  }),
  domain: required(word, {
    description: "The engine's name for the directory, such as `internal-authz`. It is not the login profile.",
    path: "domain.name",
    change: "replace",
  }),
  namespace: optional(word, {
    description: "The part of the directory that holds a group, where it has several. A user is found by name alone.",
    path: "namespace",
    writeOnly: true,
    change: "replace",
  }),
  revokeOnDelete: optional(flag(), {
    description:
      "Lets a delete also revoke the permissions that were given outside this program. Otherwise they stop it.",
    writeOnly: true,
    default: false,
  }),
};

type Account = ValuesOf<typeof common>;

async function registered({ engine }: Context, kind: PrincipalKind, account: Account): Promise<Principal | undefined> {
  const all: Principal[] = await engine.list(kind.type, kind.collection);
  return all.find(
    (it) =>
      sameName(accountName(it) ?? "", account.name) &&
      it.domain?.name === account.domain &&
      (kind.type === "User" || (account.namespace ?? it.namespace) === it.namespace),
  );
}

/** The engine would answer with the existing id, and removing either would then remove both. */
async function refuseDuplicate(context: Context, kind: PrincipalKind, account: Account): Promise<void> {
  const found = await registered(context, kind, account);
  if (!found) return;
  throw new PropertyError(
    "name",
    `The ${kind.noun} "${account.name}" of ${account.domain} is already registered. Refer to it by name, or adopt it with: ${context.importCommand(String(found.id))}`,
  );
}

function directoriesOf({ engine, memo }: Context): Promise<Domain[]> {
  return memo.once("Domain", "all", () => engine.list("Domain", "domains"));
}

async function plan(kind: PrincipalKind, step: PlanStep<Principal, Account>): Promise<void> {
  const { name, domain, namespace } = step.known;
  if (step.current || domain === undefined) return;
  const domains = await directoriesOf(step);
  const names = domains.flatMap((it) => it.name ?? []);
  if (!names.includes(domain))
    throw new PropertyError("domain", `The engine has no directory "${domain}". It has ${listed(names)}.`);
  if (!step.preview || name === undefined) return;
  if (!step.isUnknown("namespace")) await refuseDuplicate(step, kind, { name, domain, namespace });
  if (kind.type === "User" && step.declares("namespace"))
    step.warn(`${inputName("namespace")}: The engine finds a user by name alone, and ignores it.`);
  if (kind.type === "Group" && namespace !== undefined) await groupNaming(step, { name, domain, namespace });
  else if (await isAbsent(step, kind, name, domains[names.indexOf(domain)]))
    warnOfRefusal(step, "name", `A search of ${domain} finds no ${kind.noun} "${name}"`, "the directory has it");
}

function searchTerm(name: string): string {
  return /\s/.test(name) ? `"${name}"` : name;
}

/** A directory that cannot be searched proves nothing. */
async function isAbsent({ engine }: Context, kind: PrincipalKind, name: string, domain?: Domain): Promise<boolean> {
  const search = `${kind.type === "User" ? "username" : "name"}=${searchTerm(name)}`;
  try {
    return (await engine.list(kind.type, `domains/${domain?.id}/${kind.collection}`, { search })).length === 0;
  } catch (error) {
    if (error instanceof EngineError) return false;
    throw error;
  }
}

async function register(kind: PrincipalKind, step: CreateStep<Principal, Account>, naming: Principal): Promise<void> {
  const { name, domain } = step.wanted;
  await step.exclusive(`${kind.noun} ${name.toLowerCase()}@${domain}`, async () => {
    await refuseDuplicate(step, kind, step.wanted);
    try {
      await step.add({ body: { ...step.body(), ...naming }, lookUp: () => registered(step, kind, step.wanted) });
    } catch (error) {
      if (!(error instanceof EngineError) || !/Entity not found/i.test(error.detail ?? "")) throw error;
      throw new PropertyError(
        "name",
        `The directory ${domain} has no ${kind.noun} "${name}". Add it there first. ${error.message}`,
      );
    }
  });
}

/** The engine pastes a group's name into a search as it is, and heeds the namespace only beside the entry's id. */
async function groupNaming(step: Context, { name, domain, namespace }: Account): Promise<Principal> {
  const term = searchTerm(name);
  if (namespace === undefined) return { name: term };
  const domainId = (await directoriesOf(step)).find((it) => it.name === domain)?.id;
  const found = await step.engine.list("Group", `domains/${domainId}/groups`, { search: `name=${term}` });
  const entry = found.find((it) => it.namespace === namespace && sameName(it.name ?? "", name));
  if (!entry) throw new PropertyError("namespace", `The directory ${domain} has no group "${name}" in ${namespace}.`);
  return { name: term, domain_entry_id: entry.id };
}

/** The engine would drop all of its permissions with it. */
async function unregister(step: DeleteStep<Principal, Account>): Promise<void> {
  const { engine, id, path, label, declared } = step;
  if (declared.revokeOnDelete) return step.remove();
  const held = await lastingUsers(step, async () =>
    (await engine.list("Permission", `${path}/permissions`)).filter((it) => holderOf(it) === id),
  );
  if (held.length === 0) return step.remove();
  const grants = await Promise.all(
    held.map((it) =>
      targetOf(step, it).then(
        (target) => describeGrant(step, String(it.role?.id), target),
        () => String(it.id),
      ),
    ),
  );
  throw new Error(
    `Removing ${label} would revoke its permissions: ${listed(grants)}. Revoke them first, or set ${inputName("revokeOnDelete")} and run an update.`,
  );
}

export const user = defineResource({
  name: "User",
  description: "Registers an account of a directory with the engine, so that it can be given permissions.",
  kind: kinds.user,
  importForms: ["ID", "NAME@DOMAIN"],
  ownsName: () => false,
  properties: {
    ...common,
    userName: output(text(), {
      description: "The name with its domain, by which others refer to it.",
      path: "user_name",
    }),
    firstName: output(text(), { description: "The first name, from the directory.", path: "name" }),
    lastName: output(text(), { description: "The last name, from the directory.", path: "last_name" }),
    email: output(text(), { description: "The e-mail address, from the directory.", path: "email" }),
    department: output(text(), { description: "The department, from the directory.", path: "department" }),
  },
  plan: (step) => plan(kinds.user, step),
  create: (step) =>
    register(kinds.user, step, { user_name: `${step.wanted.name}@${step.wanted.domain}`, principal: step.wanted.name }),
  delete: unregister,
});

export const group = defineResource({
  name: "Group",
  description: "Registers a group of a directory with the engine, so that it can be given permissions.",
  kind: kinds.group,
  ownsName: () => false,
  properties: common,
  plan: (step) => plan(kinds.group, step),
  create: async (step) => register(kinds.group, step, await groupNaming(step, step.wanted)),
  delete: unregister,
});
