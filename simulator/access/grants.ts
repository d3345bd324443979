import { type Engine, newId } from "../core";
import { builtInRoleId } from "./built-in-roles";
import { lineageOf } from "./objects";
import { holdersOf, type PermissionRow, permissions, roles, SYSTEM_ID } from "./records";

/** Giving the same again returns the permission that exists. */
export function grant(engine: Engine, roleId: string, holderId: string, objectId: string): PermissionRow {
  const same = permissions(engine)
    .by("object", objectId)
    .find((permission) => permission.roleId === roleId && permission.holderId === holderId);
  return same ?? permissions(engine).put({ id: newId(), roleId, holderId, objectId });
}

/** The object's own permissions and those that it inherits. */
export function permissionsOver(engine: Engine, objectId: string): PermissionRow[] {
  return lineageOf(engine, objectId)
    .reverse()
    .flatMap((id) => permissions(engine).by("object", id));
}

export function isPermitted(engine: Engine, userId: string, permit: string, objectId: string): boolean {
  const holders = holdersOf(engine, userId);
  return permissionsOver(engine, objectId).some(
    ({ holderId, roleId }) => holders.includes(holderId) && roles(engine).require(roleId).permits.has(permit),
  );
}

export function superUserGrants(engine: Engine): PermissionRow[] {
  const roleId = builtInRoleId("SuperUser");
  return permissions(engine)
    .by("object", SYSTEM_ID)
    .filter((permission) => permission.roleId === roleId);
}

export function isSuperUser(engine: Engine, userId: string): boolean {
  const holders = holdersOf(engine, userId);
  return superUserGrants(engine).some(({ holderId }) => holders.includes(holderId));
}
