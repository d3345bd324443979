import {
  defineResource,
  kinds,
  listed,
  objectName,
  propertiesOf,
  PropertyError,
  reference,
  text,
  warnOfRefusal,
} from "../../lifecycle";

const ROOT = "00000000-0000-0000-0000-000000000000";

const { optional } = propertiesOf("Tag");

export const tag = defineResource({
  name: "Tag",
  description: "A tag for VMs, templates, hosts and users. Tags form a tree.",
  kind: kinds.tag,
  properties: {
    name: optional(objectName("unicode", 50), { description: "The name, unique in the engine.", path: "name" }),
    description: optional(text({ maxLength: 4000 }), { description: "What the tag is for.", path: "description" }),
    parent: optional(reference(kinds.tag), {
      description: "The tag above this one. Without it, the tag is at the top.",
      // The engine cannot clear a parent: the top is a hidden root tag.
      read: ({ parent }) => (parent?.id === ROOT ? "" : parent?.id),
      write: (id) => ({ parent: { id: id || ROOT } }),
    }),
  },

  async plan(step) {
    const { known, current, changes, directory } = step;
    if (!current || !known.parent || !changes.has("parent")) return;
    if (known.parent === current.id) throw new PropertyError("parent", "A tag cannot be its own parent.");
    let above: string | undefined = step.preview ? known.parent : undefined;
    while (above && above !== ROOT && above !== current.id)
      above = (await directory.known(kinds.tag, above))?.parent?.id;
    if (above === current.id) warnOfRefusal(step, "parent", "That tag lies under this one", "it is moved away first");
  },

  async create({ wanted, exclusive, add }) {
    // The engine stores two tags of one name if they come at once, and refuses the second only if it comes later.
    await exclusive(`tag:${wanted.name}`, () => add());
  },

  async delete({ engine, id, label, waitForOthers, remove }) {
    // The engine would remove all its descendants with it.
    const children = async (): Promise<string[]> =>
      (await engine.list("Tag", "tags")).filter(({ parent }) => parent?.id === id).map(({ name }) => `${name}`);
    if (
      !(await waitForOthers(async () => (await children()).length === 0, `waiting for the tags under ${label} to go`))
    ) {
      throw new Error(
        `Removing ${label} would remove the tags under it: ${listed(await children())}. Move or remove them first.`,
      );
    }
    await remove();
  },
});
