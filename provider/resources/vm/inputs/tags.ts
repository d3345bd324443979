import { z } from "zod";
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
};
