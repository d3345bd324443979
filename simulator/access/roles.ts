import type { Permit, Role } from "../../model";
import { PERMITS } from "../built-in/generated/objects";
import {
  badRequest,
  conflict,
  created,
  done,
  invalidAttribute,
  list,
  mandatory,
  missing,
  newId,
  ok,
  queryFailed,
  type Engine,
  type Part,
  type Request,
  type Router,
} from "../core";
import { checkDescription } from "../inventory/rules";
import { builtInRoles } from "./built-in-roles";
import { permissions, roles, type RoleRow } from "./records";

const ADMIN_PERMIT = "Cannot add administrator's action group to a User Role.";

function view({ permits, ...role }: RoleRow): Role {
  return role;
}

function permitsOf(role: RoleRow): Permit[] {
  return PERMITS.filter(({ name }) => role.permits.has(name)).map((permit) => ({ ...permit, role: { id: role.id } }));
}

function permitOf({ id, name }: Permit): (typeof PERMITS)[number] {
  const permit = PERMITS.find((it) => (id === undefined ? it.name === name?.toLowerCase() : it.id === id));
  if (!permit) throw queryFailed(`${id ?? name} is not a valid permit.`);
  return permit;
}

function checkName(engine: Engine, action: string, name: string, ownId?: string): void {
  if (name.length < 1 || name.length > 126)
    throw invalidAttribute("size must be between 1 and 126", "privateRole.name");
  if (!/^[\w-]+$/.test(name)) {
    throw invalidAttribute("Role name may only contain letters, numbers, '-', or '_'.", "privateRole.name");
  }
  if (roles(engine).find((role) => role.name === name && role.id !== ownId)) {
    throw conflict(
      `Cannot ${action} Role. The Role name is already in use, please choose a unique name and try again.`,
    );
  }
}

function addressed(request: Request): RoleRow {
  return roles(request.engine).require(request.param("role"));
}

function changeable(request: Request, action: string): RoleRow {
  const role = addressed(request);
  if (!role.mutable) throw conflict(`Cannot ${action} Role. The Role is Read-Only.`);
  request.engine.locks.assertFree(`${action} Role`, role.id);
  return role;
}

function routes(router: Router): void {
  router.get("roles", ({ engine }) => list("Role", roles(engine).all().map(view)));
  router.get("roles/:role", (request) => ok("Role", view(addressed(request))));

  router.post("roles", (request) => {
    const { name, description, administrative, permits = [] } = request.body("Role");
    if (name === undefined) throw mandatory("role.name");
    if (permits.length === 0 || permits.some(({ id }) => id === undefined)) throw mandatory("role.permits.id");
    const held = permits.map(permitOf);
    checkName(request.engine, "add", name);
    checkDescription(description, "privateRole");
    if (administrative === undefined) throw badRequest("Invalid Role Type.");
    if (!administrative && held.some((permit) => permit.administrative)) throw conflict(ADMIN_PERMIT);
    const names = new Set(held.map((permit) => permit.name));
    const role = { id: newId(), name, description, administrative, mutable: true, permits: names };
    return created("Role", view(roles(request.engine).put(role)));
  });

  router.put("roles/:role", (request) => {
    const role = changeable(request, "edit");
    const {
      name = role.name,
      description = role.description,
      administrative = role.administrative,
    } = request.body("Role");
    checkName(request.engine, "edit", name, role.id);
    checkDescription(description, "privateRole");
    if (administrative !== role.administrative)
      throw badRequest("Cannot edit Role. Changing Role type is not allowed.");
    return ok("Role", view(Object.assign(role, { name, description })));
  });

  router.delete("roles/:role", (request) => {
    const { id } = changeable(request, "remove");
    if (permissions(request.engine).by("role", id).length > 0) {
      throw conflict("One or more Permissions is still associated with Role.\n- Please remove all Permissions first.");
    }
    roles(request.engine).delete(id);
    return done();
  });

  router.get("roles/:role/permits", (request) => {
    const role = roles(request.engine).get(request.param("role"));
    return list("Permit", role ? permitsOf(role) : []);
  });

  router.get("roles/:role/permits/:permit", (request) => {
    const permit = permitsOf(addressed(request)).find(({ id }) => id === request.param("permit"));
    if (!permit) throw missing();
    return ok("Permit", permit);
  });

  router.post("roles/:role/permits", (request) => {
    const role = changeable(request, "attach action group to");
    const permit = permitOf(request.body("Permit"));
    if (permit.administrative && !role.administrative) throw conflict(ADMIN_PERMIT);
    if (role.permits.has(permit.name)) {
      throw conflict("Cannot attach action group to Role. This action group is already attached to Role.");
    }
    role.permits.add(permit.name);
    return created("Permit", { ...permit, role: { id: role.id } });
  });

  router.delete("roles/:role/permits/:permit", (request) => {
    const role = changeable(request, "detach action group from");
    const permit = PERMITS.find(({ id }) => id === request.param("permit"));
    if (!permit) throw missing();
    if (!role.permits.delete(permit.name)) {
      throw badRequest("Cannot detach action group from Role. This action group is not attached to this Role.");
    }
    return done();
  });
}

function install(engine: Engine): void {
  for (const role of builtInRoles()) roles(engine).put(role);
}

export const part: Part = { routes, install };
