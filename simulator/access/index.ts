import { ROLES } from "../built-in/generated/objects";
import { type Area, newId } from "../core";
import { directoryRoutes, installDirectory } from "./directory";
import { ADMIN_ID, permissions, roles, SYSTEM_ID } from "./records";

export const accessArea: Area = {
  routes: directoryRoutes,
  install(engine) {
    installDirectory(engine);
    const { id, name } = ROLES[0]!;
    roles(engine).put({ id, name, administrative: true, mutable: false, permits: new Set(["login"]) });
    permissions(engine).put({ id: newId(), roleId: id, holderId: ADMIN_ID, objectId: SYSTEM_ID });
  },
};
