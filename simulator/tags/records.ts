import { defineTable, type Engine } from "../core";

export interface TagRow {
  id: string;
  name: string;
  description?: string;
  /** Absent for the root tag alone. */
  parentId?: string;
}

export const tags = defineTable<TagRow, "name" | "parent">({ name: (tag) => tag.name, parent: (tag) => tag.parentId });

export const assignments = defineTable<{ id: string; tagId: string; objectId: string }, "tag" | "object">({
  tag: (assignment) => assignment.tagId,
  object: (assignment) => assignment.objectId,
});

export function tagsOf(engine: Engine, objectId: string): TagRow[] {
  return assignments(engine)
    .by("object", objectId)
    .map(({ tagId }) => tags(engine).require(tagId));
}

/** What a search by `tag` finds an object by: its tags and their ancestors. */
export function tagNamesOf(engine: Engine, objectId: string): string[] {
  return tagsOf(engine, objectId).flatMap((tag) => lineOf(engine, tag).map(({ name }) => name));
}

/** A tag and its ancestors, without the root. */
export function lineOf(engine: Engine, tag: TagRow | undefined): TagRow[] {
  return tag?.parentId === undefined ? [] : [tag, ...lineOf(engine, tags(engine).get(tag.parentId))];
}
