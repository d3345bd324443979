import { defineResource, kinds, listed, objectName, propertiesOf, reference, text } from "../../lifecycle";

const ROOT = "00000000-0000-0000-0000-000000000000";

const { optional } = propertiesOf("Tag");

export const tag = defineResource({
  name: "Tag",
  description: "A tag for VMs, templates, hosts and users. Tags form a tree.",
  kind: kinds.tag,
  properties: {
    name: optional(objectName("unicode", 50), { description: "The name, unique in the engine.", path: "name" }),
    description: optional(text(), { description: "What the tag is for.", path: "description" }),
    parent: optional(reference(kinds.tag), {
      description: "The tag above this one. Without it, the tag is at the top.",
      // The engine cannot clear a parent: the top is a hidden root tag.
      read: ({ parent }) => (parent?.id === ROOT ? "" : parent?.id),
      write: (id) => ({ parent: { id: id || ROOT } }),
    }),
  },

  async delete({ engine, id, label, remove }) {
    // The engine would remove all its descendants with it.
    const children = (await engine.list("Tag", "tags")).filter(({ parent }) => parent?.id === id);
    if (children.length > 0) {
      throw new Error(
        `Removing ${label} would remove the tags under it: ${listed(children.map(({ name }) => `${name}`))}. Move or remove them first.`,
      );
    }
    await remove();
  },
});
