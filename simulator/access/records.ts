import { defineState, defineTable, type Engine } from "../core";

export const SYSTEM_ID = "aaa00000-0000-0000-0000-123456789aaa";
export const EVERYONE_ID = "eee00000-0000-0000-0000-123456789eee";
export const ADMIN_ID = "42fcfbb0-fc15-11f1-b7a9-02fc00000001";

/** An entry of a directory. The engine knows it only once it is registered as a user or a group. */
export interface DirectoryEntry {
  entryId: string;
  /** The profile that one logs in with, such as `internal`. */
  profile: string;
  name: string;
  /** A group's part of the directory. By default there is only `*`. */
  namespace?: string;
}

export interface Account extends DirectoryEntry {
  /** The names of its groups in the same directory. */
  groups: string[];
}

export const directory = defineState<{ accounts: Account[]; groups: DirectoryEntry[] }>(() => ({
  accounts: [],
  groups: [],
}));

export const users = defineTable<{ id: string; account: Account }>();

/** `Everyone` is the one group with no directory entry. */
export const groups = defineTable<{ id: string; entry?: DirectoryEntry }>();

export interface RoleRow {
  id: string;
  name: string;
  description?: string;
  administrative: boolean;
  mutable: boolean;
  /** By name, such as `create_vm`. */
  permits: Set<string>;
}

export const roles = defineTable<RoleRow>();

export interface PermissionRow {
  id: string;
  roleId: string;
  /** A user or a group. */
  holderId: string;
  objectId: string;
}

export const permissions = defineTable<PermissionRow, "holder" | "object" | "role">({
  holder: (permission) => permission.holderId,
  object: (permission) => permission.objectId,
  role: (permission) => permission.roleId,
});

export function authzOf(profile: string): string {
  return `${profile}-authz`;
}

export function userNameOf(account: Account): string {
  return `${account.name}@${authzOf(account.profile)}`;
}

/** The user's own id, those of its registered groups, and `Everyone`. */
export function holdersOf(engine: Engine, userId: string): string[] {
  const account = users(engine).get(userId)?.account;
  if (!account) return [];
  const memberOf = groups(engine).filter(
    ({ entry }) => !entry || (entry.profile === account.profile && account.groups.includes(entry.name)),
  );
  return [userId, ...memberOf.map(({ id }) => id)];
}

/** Every role that the user holds, on any object. */
export function rolesOf(engine: Engine, userId: string): RoleRow[] {
  const held = holdersOf(engine, userId).flatMap((id) => permissions(engine).by("holder", id));
  return [...new Set(held.map(({ roleId }) => roleId))].map((id) => roles(engine).require(id));
}
