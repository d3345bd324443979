import type { Tag } from "../../model";
import {
  badRequest,
  conflict,
  created,
  defineTable,
  done,
  entityNotFound,
  href,
  inputInvalid,
  invalidAttribute,
  list,
  mandatory,
  missing,
  newId,
  ok,
  ref,
  ZERO_ID,
  type Engine,
  type Part,
  type Request,
  type Router,
} from "../core";
import { checkDescription } from "../inventory/rules";

interface TagRow {
  id: string;
  name: string;
  description?: string;
  /** Absent for the root tag alone. */
  parentId?: string;
}

const tags = defineTable<TagRow, "name" | "parent">({ name: (tag) => tag.name, parent: (tag) => tag.parentId });

export const assignments = defineTable<{ id: string; tagId: string; objectId: string }, "tag" | "object">({
  tag: (assignment) => assignment.tagId,
  object: (assignment) => assignment.objectId,
});

const COMMIT = { name: "commit", seconds: 0.05 };
const NAME_TAKEN = "The specified Tag name already exists.";

function tagsOf(engine: Engine, objectId: string): TagRow[] {
  return assignments(engine)
    .by("object", objectId)
    .map(({ tagId }) => tags(engine).require(tagId));
}

/** What a search by `tag` finds an object by: its tags and their ancestors. */
export function tagNamesOf(engine: Engine, objectId: string): string[] {
  return tagsOf(engine, objectId).flatMap((tag) => lineOf(engine, tag).map(({ name }) => name));
}

/** A tag and its ancestors, without the root. */
function lineOf(engine: Engine, tag: TagRow | undefined): TagRow[] {
  return tag?.parentId === undefined ? [] : [tag, ...lineOf(engine, tags(engine).get(tag.parentId))];
}

function view({ id, name, description, parentId }: TagRow): Tag {
  return { id, name, description, parent: ref(parentId) };
}

function checkName(engine: Engine, name: string, ownId?: string): void {
  if (name.length < 1 || name.length > 50) throw invalidAttribute("size must be between 1 and 50", "_tag.name");
  if (!/^[\p{L}0-9._-]+$/u.test(name)) {
    throw invalidAttribute("Invalid tag name. Only letters, numbers, '-', and '_' are valid characters.", "_tag.name");
  }
  const namesakes = tags(engine).by("name", name);
  if (namesakes.length > 0 && !namesakes.some(({ id }) => id === ownId)) throw conflict(NAME_TAKEN);
}

/** The id of a tag given by id or name. An id is not checked. */
function idOf(engine: Engine, tag: Tag | undefined): string | undefined {
  if (tag?.id !== undefined || tag?.name === undefined) return tag?.id;
  const [found] = tags(engine).by("name", tag.name);
  if (!found) throw entityNotFound(tag.name);
  return found.id;
}

function parentIdOf(engine: Engine, body: Tag): string | undefined {
  const id = idOf(engine, body.parent);
  if (id !== undefined && !tags(engine).get(id)) throw badRequest("Internal Engine Error");
  return id;
}

tags.deleted.on((engine, tag) => {
  for (const { id } of assignments(engine).by("tag", tag.id)) assignments(engine).delete(id);
  for (const { id } of tags(engine).by("parent", tag.id)) tags(engine).delete(id);
});

export const part: Part = {
  v3: {
    collections: { tags: 1, "vms/tags": 1, "hosts/tags": 1, "users/tags": 1, "groups/tags": 1, "templates/tags": 5 },
    documents: { tag: "host>host vm>vm template>template:5 user>user group>group parent/tag=parent>tag" },
  },

  install(engine) {
    tags(engine).put({ id: ZERO_ID, name: "root", description: "root" });
  },

  routes(router) {
    router.get("tags", ({ engine }) => list("Tag", tags(engine).all().map(view)));
    router.get("tags/:tag", (request) => ok("Tag", view(tags(request.engine).require(request.param("tag")))));

    router.post("tags", async (request) => {
      const { engine } = request;
      const body = request.body("Tag");
      if (body.name === undefined) throw mandatory("tag.name");
      const parentId = parentIdOf(engine, body) ?? ZERO_ID;
      checkName(engine, body.name);
      checkDescription(body.description, "_tag");
      if (tags(engine).get(body.id)) throw badRequest("Internal Engine Error");
      // Nothing holds the name meanwhile, so parallel adds store duplicates.
      await engine.clock.sleep(COMMIT);
      const row = { id: body.id ?? newId(), name: body.name, description: body.description, parentId };
      return created("Tag", view(tags(engine).put(row)));
    });

    router.put("tags/:tag", (request) => {
      const { engine } = request;
      const tag = tags(engine).require(request.param("tag"));
      const body = request.body("Tag");
      if (tag.id === ZERO_ID) throw badRequest("Cannot edit tag. Tag does not exist.");
      const parentId = parentIdOf(engine, body) ?? tag.parentId;
      if (lineOf(engine, tags(engine).get(parentId)).includes(tag)) {
        throw conflict("Operation canceled, recursive Tag hierarchy cannot be defined.");
      }
      // The move is a command of its own, and stays if the rest is refused.
      tags(engine).put(Object.assign(tag, { parentId }));
      const { name = tag.name, description = tag.description } = body;
      checkName(engine, name, tag.id);
      checkDescription(description, "_tag");
      return ok("Tag", view(tags(engine).put(Object.assign(tag, { name, description }))));
    });

    router.delete("tags/:tag", (request) => {
      const { id } = tags(request.engine).require(request.param("tag"));
      if (id === ZERO_ID) throw badRequest("Cannot remove tag. Tag does not exist.");
      tags(request.engine).delete(id);
      return done();
    });

    for (const owner of ["vm", "host", "template", "user", "group"] as const) assignmentRoutes(router, owner);
  },
};

function assignmentRoutes(router: Router, owner: "vm" | "host" | "template" | "user" | "group"): void {
  const path = `${owner}s/:owner/tags`;
  const assigned = (request: Request, tag: TagRow): Tag => {
    const id = request.param("owner");
    return { ...view(tag), href: href(`${owner}s`, id, "tags", tag.id), [owner]: { id } };
  };
  const stored = (request: Request, tag: TagRow): Tag => ({
    ...assigned(request, tag),
    description: tag.description ?? "",
  });
  const addressed = (request: Request): TagRow => {
    const tag = tagsOf(request.engine, request.param("owner")).find(({ id }) => id === request.param("tag"));
    if (!tag) throw missing();
    return tag;
  };

  router.get(path, (request) =>
    list(
      "Tag",
      tagsOf(request.engine, request.param("owner")).map((tag) => stored(request, tag)),
    ),
  );
  router.get(`${path}/:tag`, (request) => ok("Tag", stored(request, addressed(request))));
  router.post(path, (request) => {
    const { engine } = request;
    const objectId = request.param("owner");
    const tagId = idOf(engine, request.body("Tag"));
    if (tagId === undefined) {
      throw inputInvalid("Parameters 'tag.id' or 'tag.name' are mandatory but both were not provided.");
    }
    const tag = tags(engine).get(tagId);
    if (!tag) throw badRequest("Internal Engine Error");
    assignments(engine).put({ id: `${objectId} ${tagId}`, tagId, objectId });
    return created("Tag", assigned(request, tag));
  });
  router.delete(`${path}/:tag`, (request) => {
    assignments(request.engine).delete(`${request.param("owner")} ${addressed(request).id}`);
    return done();
  });
}
