import { z } from "zod";
import type { Permit } from "../../../model";
import { atLeast } from "../../api";
import {
  defineResource,
  flag,
  kinds,
  objectName,
  propertiesOf,
  PropertyError,
  removeOnceUnused,
  suggestion,
  text,
  type Context,
} from "../../lifecycle";

const SUPER_USER = "00000000-0000-0000-0000-000000000001";

const { required, optional, output } = propertiesOf("Role");

/** Every permit that the engine knows, by name. */
function catalogue({ engine, memo }: Context): Promise<Map<string, Permit>> {
  return memo.once("Permit", "all", async () => {
    const permits = atLeast(await engine.version(), "4.0")
      ? (await engine.list("ClusterLevel", "clusterlevels")).flatMap((level) => level.permits ?? [])
      : await engine.list("Permit", `roles/${SUPER_USER}/permits`);
    return new Map(permits.map((permit) => [String(permit.name), permit]));
  });
}

const permitName = text({
  normalize: (typed) => typed.trim().toLowerCase(),
  pattern: /^\w+$/,
  accepts: "a permit's name, such as create_vm",
});

export const role = defineResource({
  name: "Role",
  description: "A set of permits, which a Permission gives to a user or a group.",
  kind: kinds.role,
  properties: {
    name: optional(objectName("ascii", 126), { description: "The name, unique in the engine.", path: "name" }),
    description: optional(text({ maxLength: 4000 }), { description: "What the role is for.", path: "description" }),
    administrative: optional(flag(), {
      description:
        "Whether it is an administrator's role. Its holders see every object, and only it takes administrative permits.",
      path: "administrative",
      default: false,
      change: "replace",
      always: true,
    }),
    permits: required(z.array(permitName), {
      description:
        "All that the role allows. A user needs `login` in one of their roles. `getClusterLevels` lists the permits.",
      unordered: true,
    }),
    mutable: output(flag(), { description: "False for the engine's built-in roles.", path: "mutable" }),
  },

  validate({ known, isUnknown, problem }) {
    if (known.permits?.length === 0 && !isUnknown("permits")) problem("permits", "a role needs at least one permit.");
  },

  async plan(step) {
    const { known, changes, current } = step;
    if (current?.entity.mutable === false && changes.has())
      throw new Error(
        `The role ${current.entity.name} is built in, and cannot be changed. Declare a role of your own.`,
      );
    if (!changes.has("permits")) return;
    const permits = await catalogue(step);
    for (const name of known.permits ?? []) {
      const permit = permits.get(name);
      if (!permit)
        throw new PropertyError(
          "permits",
          `The engine has no permit "${name}".${suggestion(name, [...permits.keys()])}`,
        );
      if (permit.administrative && !(known.administrative ?? current?.actual.administrative ?? true))
        throw new PropertyError("permits", `"${name}" is for administrators. Leave it out, or set administrative.`);
    }
  },

  async observe(_role, { engine, path }) {
    const permits = await engine.list("Permit", `${path}/permits`);
    return { permits: permits.flatMap(({ name }) => name ?? []).sort() };
  },

  async create(step) {
    const permits = await catalogue(step);
    await step.add({
      body: { ...step.body(), permits: step.wanted.permits.map((name) => ({ id: permits.get(name)?.id })) },
    });
  },

  async update(step) {
    const { engine, path, label, wanted, actual, changes } = step;
    await step.put();
    if (!changes.has("permits")) return;
    const held = (): Promise<Permit[]> => engine.list("Permit", `${path}/permits`);
    const permits = await catalogue(step);
    // A PUT ignores permits.
    for (const name of wanted.permits.filter((it) => !actual.permits?.includes(it))) {
      await engine.add(
        "Permit",
        `${path}/permits`,
        { id: permits.get(name)?.id },
        {
          doing: `adding the permit ${name} to ${label}`,
          lookUp: async () => (await held()).find((permit) => permit.name === name),
        },
      );
    }
    for (const { id, name } of (await held()).filter((it) => !wanted.permits.includes(String(it.name))))
      await engine.remove(`${path}/permits/${id}`, { doing: `taking the permit ${name} from ${label}` });
  },

  delete: (step) => removeOnceUnused(step, /Permissions is still associated/i),
});
