import type { Permission } from "../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  failed,
  incomplete,
  list,
  ok,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../core";
import { vms } from "../inventory/vms/tables";
import { grant, isSuperUser, permissionsOver, superUserGrants } from "./grants";
import { kindOf, KINDS, type Kind } from "./objects";
import { EVERYONE_ID, groups, holdersOf, permissions, roles, SYSTEM_ID, users, type PermissionRow } from "./records";

/** An object's list labels what it inherits as its own, so the label may be another than the row's. */
function view(
  engine: Engine,
  row: PermissionRow,
  objectId = row.objectId,
  kind = kindOf(engine, objectId),
): Permission {
  const holder = groups(engine).get(row.holderId) ? "group" : "user";
  const object = kind?.member && { [kind.member]: { id: objectId } };
  return { id: row.id, ...object, [holder]: { id: row.holderId }, role: { id: row.roleId } };
}

function add(request: Request, objectId: string, holderId: string | undefined): Reply {
  const { engine } = request;
  const { role: wanted } = request.body("Permission");
  if (wanted?.id === undefined && wanted?.name === undefined) throw incomplete("Permission", "role.id|name", "add");
  if (holderId === undefined) throw incomplete("Permission", "user|group.id", "add");
  const role = roles(engine).get(wanted.id) ?? roles(engine).find(({ name }) => !wanted.id && name === wanted.name);
  if (!role) throw badRequest("Cannot add permission, invalid Role id");
  if (objectId !== SYSTEM_ID && !kindOf(engine, objectId)) {
    throw badRequest("Cannot add permission, invalid object ID or type");
  }
  if (!users(engine).get(holderId) && !groups(engine).get(holderId)) throw badRequest("User must exist in Database.");
  if (role.administrative && !isSuperUser(engine, request.user.id)) {
    throw failed(403, "Cannot add permission, only system super user can give permissions with admin Role");
  }
  if (vms(engine).get(objectId)?.poolId) {
    throw conflict("Cannot add permission, VM is part of VM-Pool, permission should be given on VM-Pool instead");
  }
  // This reply, and only this one, has a group's id under `user`.
  const { group, ...permission } = view(engine, grant(engine, role.id, holderId, objectId));
  return created("Permission", { ...permission, user: { id: holderId } });
}

function holderIn(request: Request): string | undefined {
  const { user, group } = request.body("Permission");
  return user?.id ?? group?.id;
}

function addressed(request: Request): PermissionRow {
  return permissions(request.engine).require(request.param("permission"));
}

/** Removes the grant itself, also where it is addressed through an object that only inherits it. */
function remove(request: Request): Reply {
  const { engine } = request;
  const row = addressed(request);
  const superUsers = superUserGrants(engine);
  if (superUsers.length === 1 && superUsers.includes(row)) {
    throw conflict("Cannot remove permission. The system must have at least one Super User Role defined.");
  }
  if (roles(engine).require(row.roleId).administrative && !isSuperUser(engine, request.user.id)) {
    throw failed(403, "Cannot remove permission, only system super user can remove permissions with admin Role");
  }
  if (row.holderId === EVERYONE_ID && row.objectId === SYSTEM_ID) {
    throw conflict("It's not allowed to remove system permissions assigned to built-in Everyone group");
  }
  permissions(engine).delete(row.id);
  return done();
}

function objectRoutes(router: Router, path: string, kind: Kind): void {
  router.get(path, (request) => {
    const id = request.param("object");
    const rows = permissionsOver(request.engine, id);
    return list(
      "Permission",
      rows.map((row) => view(request.engine, row, id, kind)),
    );
  });
  router.post(path, (request) => add(request, request.param("object"), holderIn(request)));
  router.get(`${path}/:permission`, (request) =>
    ok("Permission", view(request.engine, addressed(request), request.param("object"), kind)),
  );
  router.delete(`${path}/:permission`, remove);
}

function holderRoutes(router: Router, collection: "users" | "groups"): void {
  const path = `${collection}/:holder/permissions`;
  router.get(path, (request) => {
    const { engine } = request;
    const id = request.param("holder");
    const rows = (collection === "users" ? holdersOf(engine, id) : [id]).flatMap((holder) =>
      permissions(engine).by("holder", holder),
    );
    return list(
      "Permission",
      rows.map((row) => view(engine, row)),
    );
  });
  router.post(path, (request) => {
    const body = request.body("Permission");
    const objectId = KINDS.map(({ member }) => member && body[member]?.id).find((id) => id !== undefined);
    if (!objectId) throw incomplete("Permission", "dataCenter|cluster|host|storageDomain|vm|vmPool|template.id", "add");
    return add(request, objectId, request.param("holder"));
  });
  router.get(`${path}/:permission`, (request) => ok("Permission", view(request.engine, addressed(request))));
  router.delete(`${path}/:permission`, remove);
}

function routes(router: Router): void {
  for (const kind of KINDS) {
    if (kind.collection === "instancetypes") continue;
    const parent = kind.collection === "quotas" ? "datacenters/:dataCenter/" : "";
    objectRoutes(router, `${parent}${kind.collection}/:object/permissions`, kind);
  }
  holderRoutes(router, "users");
  holderRoutes(router, "groups");

  router.get("permissions", ({ engine }) => {
    const rows = permissions(engine).by("object", SYSTEM_ID);
    return list(
      "Permission",
      rows.map((row) => view(engine, row)),
    );
  });
  router.post("permissions", (request) => add(request, SYSTEM_ID, holderIn(request)));
  router.get("permissions/:permission", (request) => ok("Permission", view(request.engine, addressed(request))));
  router.delete("permissions/:permission", remove);
}

export const part: Part = { routes };
