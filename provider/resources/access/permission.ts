import type { z } from "zod";
import type { Permission } from "../../../model";
import { EngineError, EVERYONE } from "../../api";
import { frontEnd } from "../../front-end";
import {
  defineResource,
  inputName,
  isUuid,
  kinds,
  LookupError,
  propertiesOf,
  PropertyError,
  reference,
  warnOfRefusal,
  type Context,
  type Kind,
} from "../../lifecycle";
import {
  describeGrant,
  holderOf,
  ownPermissions,
  permissionsPath,
  TARGET_NAMES,
  TARGET_SINCE,
  targetIn,
  targetOf,
  type TargetName,
} from "./targets";

const { required, optional } = propertiesOf("Permission");

type Grant = Partial<Record<TargetName | "role" | "user" | "group", string>>;

export function targetProperties(
  describe: (noun: string) => string,
  change?: "replace",
): Record<TargetName, z.ZodOptional<z.ZodType<string>>> {
  const entries = TARGET_NAMES.map((name) => {
    const kind: Kind = kinds[name];
    return [
      name,
      optional(reference(kind), { description: describe(kind.noun), change, clear: {}, since: TARGET_SINCE[name] }),
    ];
  });
  return Object.fromEntries(entries);
}

async function existing(context: Context, grant: Grant): Promise<Permission | undefined> {
  const isSame = (it: Permission): boolean =>
    it.role?.id === grant.role && holderOf(it) === (grant.user || grant.group);
  return (await ownPermissions(context, targetIn(grant), isSame))[0];
}

/** The engine would answer with the existing permission's id, and removing either would then revoke both. */
async function refuseDuplicate(context: Context, grant: Grant): Promise<void> {
  const found = await existing(context, grant);
  if (!found) return;
  const what = await describeGrant(context, String(grant.role), targetIn(grant));
  throw new Error(
    `This ${grant.user ? "user" : "group"} already has ${what}. Declare it only once, or adopt it with: ${context.importCommand(String(found.id))}`,
  );
}

const PERMANENT = "The engine never removes a permission that the group Everyone has on the whole system.";

function cannotRevoke(cause?: unknown): Error {
  return new Error(`${PERMANENT} Leave it in the program as it is, or ${frontEnd().advice.keepObject}.`, { cause });
}

export const permission = defineResource({
  name: "Permission",
  description:
    "Gives a role to a user or a group, on one object and all that it holds. With no object, on the whole system.",
  kind: kinds.permission,
  importForms: ["ID"],
  properties: {
    role: required(reference(kinds.role), { description: "The role to give.", path: "role", change: "replace" }),
    user: optional(reference(kinds.user), {
      description: "The user who gets it. A user's name ends in the domain: `alice@example-authz`.",
      path: "user",
      change: "replace",
    }),
    group: optional(reference(kinds.group), {
      description: "The group that gets it.",
      path: "group",
      change: "replace",
    }),
    ...targetProperties((noun) => `The ${noun} that it is given on.`, "replace"),
  },

  validate({ known, declares, problem }) {
    if (declares("user") === declares("group")) problem("user", "give either a user or a group.");
    const [first, second] = TARGET_NAMES.filter((name) => declares(name));
    if (second) problem(second, `a permission is on one object, and ${first} is given too.`);
    // An empty object would widen the grant to the whole system.
    for (const name of ["user", "group", ...TARGET_NAMES] as const)
      if (known[name] === "") problem(name, "it is empty; give a name or an id, or leave it out.");
  },

  async plan(step) {
    const { current, preview, known, declares, isUnknown } = step;
    if (current) return;
    const vm = known.vm ? await step.directory.known(kinds.vm, known.vm) : undefined;
    if (preview && vm?.vm_pool)
      warnOfRefusal(step, "vm", `${vm.name} is in a pool`, `it leaves the pool first. Give ${inputName("vmPool")}`);
    const isPermanent = known.group === EVERYONE && !TARGET_NAMES.some((name) => declares(name));
    if ((preview || isPermanent) && !isUnknown([])) await refuseDuplicate(step, known);
    if (!isPermanent) return;
    throw new PropertyError(
      "group",
      `${PERMANENT} Give it on an object, such as a ${inputName("dataCenter")}, or to another group. ` +
        "To grant it for good, do so in the portal and import it.",
    );
  },

  async planReplace({ actual }) {
    if (actual.group === EVERYONE && !targetIn(actual)) throw cannotRevoke();
  },

  async locate(text) {
    if (isUuid(text)) return text.toLowerCase();
    throw new LookupError("A permission has no name. Give its id, which getPermissions lists.");
  },

  async observe(entity, step) {
    // A permission never moves, so what was declared saves the search.
    const target = targetIn(step.declared ?? {}) ?? (await targetOf(step, entity));
    return target ? { [target.name]: target.id } : {};
  },

  async create(step) {
    const { engine, wanted } = step;
    const target = targetIn(wanted);
    await step.exclusive(`permission ${wanted.role} ${wanted.user ?? wanted.group} ${target?.id}`, async () => {
      await refuseDuplicate(step, wanted);
      const { body } = await engine.add("Permission", await permissionsPath(step, target), step.body(), {
        doing: `granting ${await describeGrant(step, wanted.role, target)}`,
        lookUp: () => existing(step, wanted),
      });
      step.created(String(body.id));
    });
  },

  delete: ({ remove }) =>
    remove().catch((error: unknown) => {
      throw error instanceof EngineError && /built-in Everyone/.test(error.detail ?? "") ? cannotRevoke(error) : error;
    }),
});
