import type { Tag } from "../../../../model";
import type { VmUpdate } from "../inputs/block";

export async function applyTags({ engine, path, label, actual, wanted, changes }: VmUpdate): Promise<void> {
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
}
