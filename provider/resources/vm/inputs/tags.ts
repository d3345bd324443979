import { z } from "zod";
import type { Tag } from "../../../../model";
import { isDenied, kinds, propertiesOf, reference } from "../../../lifecycle";
import type { Block } from "./block";

export const tagProperties = {
  tags: propertiesOf("Vm").optional(z.array(reference(kinds.tag)), {
    description: "Tags to assign. Tags that others assign are left alone.",
    shared: true,
  }),
};

export const tags: Block = {
  // Only an administrator may read tags, and a refused link would fail the whole read of an import.
  reads: (declared) => ({ follow: declared?.tags ? ["tags"] : [] }),

  async observe(vm, { engine, path, declared }) {
    const assigned = declared
      ? vm.tags
      : await engine
          .list("Tag", `${path}/tags`)
          .catch((error: unknown) => (isDenied(error) ? [] : Promise.reject(error)));
    return { tags: assigned?.flatMap(({ id }) => id ?? []) };
  },

  async apply({ engine, path, label, actual, wanted, changes }) {
    if (!changes.has("tags")) return;
    const collection = `${path}/tags`;
    for (const id of changes.removedFrom("tags")) {
      await engine.remove(`${collection}/${id}`, { doing: `removing a tag from ${label}` });
    }
    for (const id of (wanted.tags ?? []).filter((tag) => !actual.tags?.includes(tag))) {
      const lookUp = async (): Promise<Tag | undefined> =>
        (await engine.list("Tag", collection)).find((tag) => tag.id === id);
      await engine.add("Tag", collection, { id }, { doing: `tagging ${label}`, lookUp });
    }
  },
};
