import { z } from "zod";
import type { Range } from "../../../model";
import {
  defineResource,
  flag,
  kinds,
  macAddress,
  objectName,
  propertiesOf,
  removeOnceUnused,
  text,
} from "../../lifecycle";

const { required, optional, output } = propertiesOf("MacPool");
const bound = propertiesOf("Range");

const range = z.object({
  from: bound.required(macAddress(), { description: "The first address.", path: "from" }),
  to: bound.required(macAddress(), { description: "The last address.", path: "to" }),
});

/** Canonical addresses sort as text. */
function overlap(a: Range, b: Range): boolean {
  return !!(a.from && a.to && b.from && b.to) && a.from <= b.to && b.from <= a.to;
}

function isMulticast(address: string): boolean {
  return parseInt(address.slice(0, 2), 16) % 2 === 1;
}

export const macPool = defineResource({
  name: "MacPool",
  description: "Ranges of MAC addresses, from which the VMs of a cluster get theirs.",
  kind: kinds.macPool,
  properties: {
    name: optional(objectName("any", 255), { description: "The name, unique in the engine.", path: "name" }),
    description: optional(text({ maxLength: 4000 }), { description: "What the pool is for.", path: "description" }),
    allowDuplicates: optional(flag(), {
      description: "Whether several NICs may be given one address by hand.",
      path: "allow_duplicates",
      engineDefault: false,
    }),
    ranges: required(z.array(range), {
      description: "The addresses. No two ranges may overlap, in this pool or across pools.",
      path: "ranges",
      key: "from",
    }),
    isDefault: output(flag(), { description: "Whether new clusters get this pool.", path: "default_pool" }),
  },

  validate({ known: { ranges }, isUnknown, problem }) {
    if (!ranges || isUnknown("ranges")) return;
    if (ranges.length === 0) problem("ranges", "a pool needs at least one range.");
    for (const [index, { from, to }] of ranges.entries()) {
      if (!from || !to) continue;
      // The engine accepts a reversed range, and it holds no address.
      if (from > to) problem(["ranges", index], `it ends at ${to}, before its start.`);
      else if (isMulticast(from) && isMulticast(to))
        problem(["ranges", index], "these are multicast addresses; the first byte must be even.");
      else if (ranges.slice(0, index).some((other) => overlap(other, { from, to })))
        problem(["ranges", index], "it overlaps an earlier range.");
    }
  },

  async plan({ engine, known, changes, current, preview, warn }) {
    if (!preview || !changes.has("ranges")) return;
    // The same update may move the other pool away.
    for (const { id, name, ranges = [] } of await engine.list("MacPool", "macpools")) {
      if (id !== current?.id && ranges.some((theirs) => known.ranges?.some((ours) => overlap(ours, theirs))))
        warn(`ranges: they overlap the MAC pool ${name}. The engine refuses that unless the other pool changes first.`);
    }
  },

  delete: (step) => removeOnceUnused(step, /using this MAC Pool/i),
});
