import type { Permission } from "../../model";
import { kinds, pathOf, propertiesOf, PropertyError, reference, type Context, type Lookup } from "../lifecycle";
import { compileBlock } from "../lifecycle/schema/shape";
import { permission, targetProperties } from "../resources/access/permission";
import { holderOf, ownPermissions, TARGET_NAMES, targetIn, type Target } from "../resources/access/targets";
import { listResult, listShape } from "./results";

const { optional } = propertiesOf();

const args = {
  role: optional(reference(kinds.role), { description: "Only those that give this role." }),
  user: optional(reference(kinds.user), { description: "Only those given to this user, not through a group." }),
  group: optional(reference(kinds.group), { description: "Only those given to this group." }),
  ...targetProperties((noun) => `Only those given on this ${noun}, without the ones that it inherits.`),
};

type Filter = Partial<Record<keyof typeof args, string>>;

async function matching(context: Context, { role, user, group }: Filter, target: Target): Promise<Permission[]> {
  const holder = user ?? group;
  const matches = (it: Permission): boolean => (!role || it.role?.id === role) && (!holder || holderOf(it) === holder);
  if (target || !holder) return ownPermissions(context, target, matches);
  const path = `${pathOf(user ? kinds.user : kinds.group, holder)}/permissions`;
  return (await context.engine.list("Permission", path)).filter(matches);
}

/** The engine has no list of all permissions: `permissions` holds only the system's. */
export const getPermissions: Lookup = {
  name: "getPermissions",
  description: "Lists the permissions on an object, or those of a user or a group. With neither, those on the system.",
  shape: compileBlock(args, "getPermissions"),
  result: listShape(permission),
  async call(values, context) {
    const filter: Filter = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)]));
    const empty = Object.keys(values).find((name) => values[name] === "");
    if (empty) throw new PropertyError(empty, "It is empty. Give a name or an id, or leave it out.");
    const [first, second] = TARGET_NAMES.filter((name) => filter[name]);
    if (second) throw new PropertyError(second, `Give one object; ${first} is given too.`);
    if (filter.user && filter.group) throw new PropertyError("group", "Give either a user or a group.");
    const found = await matching(context, filter, targetIn(filter));
    return listResult(
      permission,
      context,
      found.map((entity) => ({ id: String(entity.id), entity })),
    );
  },
};
