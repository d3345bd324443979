/** Before 3.4 there is no top-level collection of permissions. Each is found under the user or group that holds it. */
import { randomUUID } from "node:crypto";
import type { Permission } from "../../../model";
import { type Context, type Route, route, unsupported } from "../older/route";

const OBJECTS = ["data_center", "cluster", "host", "storage_domain", "vm", "vm_pool", "template", "disk"] as const;

async function everyPermission({ rest }: Context): Promise<{ path: string; permission: Permission }[]> {
  const holders = [
    ...(await rest.list("Group", "groups")).map(({ id }) => `groups/${id}/permissions`),
    ...(await rest.list("User", "users")).map(({ id }) => `users/${id}/permissions`),
  ];
  const lists = await Promise.all(
    holders.map(async (holder) =>
      (await rest.list("Permission", holder)).map((permission) => ({ path: `${holder}/${permission.id}`, permission })),
    ),
  );
  // A user's list repeats the permissions of the user's groups.
  return lists
    .flat()
    .filter((one, index, all) => all.findIndex(({ permission }) => permission.id === one.permission.id) === index);
}

async function locate(context: Context): Promise<{ path: string; permission: Permission } | undefined> {
  return (await everyPermission(context)).find(({ permission }) => permission.id === context.ids[0]);
}

export const PERMISSION_ROUTES: Route[] = [
  route<Permission>({
    path: "permissions",
    before: "3.4",
    async list(context) {
      const all = (await everyPermission(context)).map(({ permission }) => permission);
      return all.filter((permission) => OBJECTS.every((name) => !permission[name]));
    },
    add: ({ version }, _, { doing }) =>
      Promise.reject(unsupported(doing, "A permission on the whole system", "3.4", version)),
  }),
  route<Permission>({
    path: "permissions/*",
    before: "3.4",
    find: async (context) => (await locate(context))?.permission,
    async remove(context, options) {
      const found = await locate(context);
      return found ? context.rest.remove(found.path, options) : { correlationId: randomUUID() };
    },
  }),
];
