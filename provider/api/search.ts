/** The collections whose search knows names. Others ignore a search or, like vNIC profiles, always find nothing. */
const NAME_FIELDS = new Map([
  ...["vms", "templates", "hosts", "clusters", "datacenters", "storagedomains", "networks", "vmpools"].map(
    (collection) => [collection, "name"] as const,
  ),
  ["disks", "alias"],
]);

/** A search that finds at least the objects with this name, where the collection has one. */
export function searchByName(collection: string, name: string): string | undefined {
  const field = NAME_FIELDS.get(collection);
  return field && looseTerm(field, name);
}

/**
 * A term that matches at least the given value; the caller compares exactly. The search syntax has no escapes, so
 * whatever could be taken for syntax becomes a wildcard.
 */
export function looseTerm(field: string, value: string): string {
  const pattern = value.replace(/[^A-Za-z\d._-]+/g, "*");
  return `${field}=${/^(and|or|sortby|page|null|)$/i.test(pattern) ? `${pattern}*` : pattern}`;
}
