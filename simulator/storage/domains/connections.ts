import type { HostStorage, StorageConnection, StorageType } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  failed,
  incomplete,
  list,
  missing,
  newId,
  ok,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import { samePortal } from "../../inventory/infrastructure/hardware";
import { domainStatus, isBlock } from "../../inventory/infrastructure/queries";
import type { ConnectionRecord, DomainRecord } from "../../inventory/infrastructure/records";
import { connections, domains, hosts } from "../../inventory/infrastructure/tables";
import { isReference, namesOf, pick, resolve } from "../../inventory/rules";
import { assertStorable } from "../columns";
import { addressedDomain, connectionsOf, MOUNT_MEMBERS } from "./view";

export function locationOf({ address, path = "" }: StorageConnection): string {
  return (address ? `${address}:${path}` : path).replace(/(?<=[^:/])\/+$/, "");
}

/** The engine stores `address:path` as one text, and splits it again when it is read. */
export function mountOf(storage: HostStorage | StorageConnection): StorageConnection {
  const mount = { ...pick(storage, MOUNT_MEMBERS), type: storage.type };
  const [, address, path] = /^(.+?):(\/.*|[^:]*)$/.exec(mount.address ? "" : (mount.path ?? "")) ?? [];
  if (storage.type === "localfs") return { ...mount, address: undefined };
  return { ...mount, ...(address && { address, path }), mount_options: mount.mount_options || undefined };
}

function usersOf(engine: Engine, { id }: ConnectionRecord): DomainRecord[] {
  return domains(engine).filter((domain) => domain.connectionIds.includes(id));
}

const MANAGED_OPTIONS: Partial<Record<StorageType, string[]>> = {
  nfs: ["timeo", "retrans", "vfs_type", "protocol_version", "nfsvers", "vers", "minorversion", "addr", "clientaddr"],
  posixfs: ["vfs_type", "addr", "clientaddr"],
};

const LABEL = "(?!-)[a-z\\d-]{1,63}(?<!-)";
const NFS_SERVER = new RegExp(`^(${LABEL}|(${LABEL}\\.)+[a-z\\d]{2,63}|(\\d+\\.){3}\\d+|\\[[\\da-f:]+\\])$`, "i");
const NFS_PATH = /^\/$|^(?=[!-~]+$)(?=\/).*[/\\][^./|^\\]+(\.[^\\]*)?\/?$/;

export function checkMount(mount: StorageConnection, action: string): void {
  const { type, address = "", path = "", mount_options = "" } = mount;
  if (type === "nfs" && !(NFS_SERVER.test(address) && NFS_PATH.test(path)))
    throw badRequest("Mount path is illegal, please use [IP:/path or FQDN:/path] convention.");
  assertStorable(
    [address ? `${address}:${path}` : path, 250],
    [mount_options, 500],
    [mount.vfs_type, 128],
    [mount.target, 128],
  );
  const names = mount_options.split(",").map((option) => option.replace(/=.*/, "").trim().toLowerCase());
  const managed = names.filter((name) => type && MANAGED_OPTIONS[type]?.includes(name));
  if (managed.length === 0) return;
  throw badRequest(
    `Cannot ${action} Storage Connection. Custom mount options contain the following duplicate managed options: ${managed.join(", ")}.`,
  );
}

/** A local path is another place on each host, so it may repeat. */
export function checkConnectionIsNew(engine: Engine, connection: StorageConnection, action: string): void {
  const twin = connections(engine).find((other) => {
    if (other.id === connection.id || other.type !== connection.type || other.type === "localfs") return false;
    return other.type === "iscsi" ? samePortal(other, connection) : locationOf(other) === locationOf(connection);
  });
  if (!twin) return;
  throw conflict(
    `Cannot ${action} Storage Connection. Storage connection ${twin.id} already exists for ${namesOf(usersOf(engine, twin))}.`,
  );
}

function view(connection: ConnectionRecord): StorageConnection {
  return { ...connection, password: undefined };
}

function edited(current: ConnectionRecord, body: StorageConnection): ConnectionRecord {
  const next = { ...current, ...pick(body, [...MOUNT_MEMBERS, "port", "target", "username", "password"]) };
  return next.type === "iscsi" ? { ...next, portal: `${next.address}:${next.port},1` } : { ...next, ...mountOf(next) };
}

function checkAtRest(engine: Engine, users: DomainRecord[]): void {
  const busy = users.filter((domain) => !["maintenance", "unattached"].includes(domainStatus(engine, domain)));
  if (busy.length === 0) return;
  throw badRequest(
    `Cannot edit Storage Connection. The data domains ${namesOf(busy)} should be in maintenance or unattached.`,
  );
}

function addressed(request: Request): ConnectionRecord {
  return connections(request.engine).require(request.param("connection"));
}

function update(request: Request): Reply {
  const { engine } = request;
  const connection = addressed(request);
  const body = request.body("StorageConnection");
  if ((body.type ?? connection.type) !== connection.type) {
    throw badRequest("Cannot edit Storage Connection. Storage type cannot be edited.");
  }
  const next = edited(connection, body);
  const users = usersOf(engine, connection);
  engine.locks.assertFree("edit Storage Connection", connection.id, ...users.map(({ id }) => id));
  const host = isReference(body.host) ? resolve(hosts(engine).all(), body.host, "Host") : undefined;
  checkMount(next, "edit");
  // The engine asks the host for its Gluster client, without checking that there is a host.
  if (next.type === "glusterfs" && !host) throw failed(500, "General command validation failure.");
  checkConnectionIsNew(engine, next, "edit");
  if (!request.flag("force")) checkAtRest(engine, users);
  // With a host the engine tries the connection, and then records maintenance whatever the status was.
  for (const { statuses } of host ? users : []) for (const id of statuses.keys()) statuses.set(id, "maintenance");
  // The operator is taken to have moved the data to the new place.
  for (const domain of users) if (!isBlock(domain)) domain.volume.location = locationOf(next);
  return ok("StorageConnection", view(connections(engine).put(next)));
}

function domainConnectionRoutes(router: Router): void {
  const path = "storagedomains/:domain/storageconnections";
  const own = (request: Request): ConnectionRecord => {
    if (!addressedDomain(request).connectionIds.includes(request.param("connection"))) throw missing();
    return addressed(request);
  };
  const editable = (request: Request): DomainRecord => {
    const domain = addressedDomain(request);
    if (domain.storageType !== "iscsi") {
      throw badRequest("Cannot edit Storage Connection. Storage connection and domain type don't match.");
    }
    checkAtRest(request.engine, [domain]);
    return domain;
  };
  router.get(path, (request) =>
    list("StorageConnection", connectionsOf(request.engine, addressedDomain(request)).map(view)),
  );
  router.post(path, (request) => {
    const domain = editable(request);
    const connection = connections(request.engine).require(request.body("StorageConnection").id);
    domain.connectionIds = [...new Set([...domain.connectionIds, connection.id])];
    return ok("StorageConnection", view(connection));
  });
  router.get(`${path}/:connection`, (request) => ok("StorageConnection", view(own(request))));
  router.delete(`${path}/:connection`, (request) => {
    const { id } = own(request);
    const domain = editable(request);
    domain.connectionIds = domain.connectionIds.filter((other) => other !== id);
    return done();
  });
}

function routes(router: Router): void {
  router.get("storageconnections", (request) => list("StorageConnection", connections(request.engine).all().map(view)));
  router.post("storageconnections", (request) => {
    const body = request.body("StorageConnection");
    if (!body.type) throw incomplete("StorageConnection", "type", "add");
    const connection = edited({ id: newId(), type: body.type }, body);
    checkMount(connection, "add");
    checkConnectionIsNew(request.engine, connection, "add");
    return created("StorageConnection", view(connections(request.engine).put(connection)));
  });
  router.get("storageconnections/:connection", (request) => ok("StorageConnection", view(addressed(request))));
  router.put("storageconnections/:connection", update);
  router.delete("storageconnections/:connection", (request) => {
    const connection = addressed(request);
    const users = usersOf(request.engine, connection);
    if (users.length > 0) {
      throw conflict(
        `Cannot remove Storage Connection. Storage connection parameters are used by the following storage domains : ${namesOf(users)}.`,
      );
    }
    connections(request.engine).delete(connection.id);
    return done();
  });
  domainConnectionRoutes(router);
}

export const part: Part = { routes };
