/** The block storage that a host sees, and its iSCSI sessions. */
import type { HostStorage, IscsiDetails, LogicalUnit } from "../../model";
import {
  badRequest,
  conflict,
  done,
  incomplete,
  list,
  missing,
  ok,
  queryFailed,
  ref,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../core";
import { ISCSI_TARGET, samePortal, site } from "../inventory/infrastructure/hardware";
import { addressedHost } from "../inventory/infrastructure/hosts";
import { describeLun, domainOfLun, lunsSeenBy } from "../inventory/infrastructure/queries";
import type { HostRecord, IscsiPortal, Volume } from "../inventory/infrastructure/records";
import { domains, volumes, workloads } from "../inventory/infrastructure/tables";

const ISCSI_PORT = 3260;

export function portalView({ address, port, target }: IscsiPortal): LogicalUnit {
  return { address, port, portal: `${address}:${port},1`, target };
}

export function volumeOnLun(engine: Engine, lunId: string): Volume | undefined {
  return volumes(engine).find((volume) => volume.lunIds.includes(lunId));
}

export function logInToTarget(engine: Engine, host: HostRecord, details: IscsiDetails & LogicalUnit): IscsiPortal {
  const { address = "", port = ISCSI_PORT, target = "", username, password } = details;
  const account = site(engine).chap.get(address);
  const refused = account !== undefined && (account.username !== username || account.password !== password);
  if (refused || engine.hostFailures.fails("iscsiLogin", host.name, address, target)) {
    throw badRequest("Failed to login to iSCSI node due to authorization failure");
  }
  const portal = { address, port, target, ...site(engine).reportedPortals.get(address) };
  if (!host.machine.sessions.some((session) => samePortal(session, portal))) host.machine.sessions.push(portal);
  return portal;
}

function answeringHost(request: Request): HostRecord {
  const host = addressedHost(request);
  if (host.known === "nothing" || host.status === "down" || host.status === "non_responsive") {
    throw queryFailed("Network error during communication with the Host.");
  }
  return host;
}

function storageOf(request: Request): HostStorage[] {
  const { engine } = request;
  const host = answeringHost(request);
  const disks = workloads(engine).disks();
  return lunsSeenBy(engine, host).map(({ id, type, portal }) => {
    const volume = volumeOnLun(engine, id);
    const unit: LogicalUnit = {
      ...describeLun(engine, id),
      ...(portal && portalView(portal)),
      active_paths: 1,
      paths: 1,
      status: request.flag("report_status", true) ? (volume ? "used" : "free") : undefined,
      disk_id: disks.find((disk) => disk.lunId === id)?.id,
      storage_domain_id: domainOfLun(engine, id)?.id,
      volume_group_id: volume?.groupId,
    };
    return { id, logical_units: [unit], type, host: ref(host.id) };
  });
}

function discover(request: Request): Reply {
  answeringHost(request);
  const { iscsi } = request.body("Action");
  if (!iscsi?.address) throw incomplete("Action", "iscsi.address", "iscsiDiscover");
  const { address, port, portal, target } = portalView({
    address: iscsi.address,
    port: iscsi.port ?? ISCSI_PORT,
    target: ISCSI_TARGET,
  });
  return done({ discovered_targets: [{ address, port, portal, target }], iscsi, iscsi_targets: [ISCSI_TARGET] });
}

function logIn(request: Request): Reply {
  const host = addressedHost(request);
  const { iscsi } = request.body("Action");
  if (!iscsi?.address || !iscsi.target) throw incomplete("Action", "iscsi.address, iscsi.target", "iscsiLogin");
  request.job(`Connecting Host ${host.name} to Storage server`);
  if (host.known === "nothing") throw conflict("Cannot connect Storage. Host status is not up.");
  logInToTarget(request.engine, host, { ...iscsi, status: undefined });
  return done({ host: ref(host.id), iscsi });
}

function discoverDomains(request: Request): Reply {
  const { engine } = request;
  const host = answeringHost(request);
  const { iscsi, iscsi_targets = [] } = request.body("Action");
  for (const target of iscsi_targets) logInToTarget(engine, host, { ...iscsi, target, status: undefined });
  const found = new Set(lunsSeenBy(engine, host).flatMap((lun) => volumeOnLun(engine, lun.id) ?? []));
  return done({
    storage_domains: [...found]
      .filter((volume) => !domains(engine).get(volume.id))
      .map(({ id, name, type, storageType, groupId }) => {
        return { id, name, type, storage: { type: storageType, volume_group: ref(groupId) } };
      }),
  });
}

function routes(router: Router): void {
  router.get("hosts/:host/storage", (request) => list("HostStorage", storageOf(request)));
  router.get("hosts/:host/storage/:lun", (request) => {
    const storage = storageOf(request).find(({ id }) => id === request.param("lun"));
    if (!storage) throw missing();
    return ok("HostStorage", storage);
  });
  router.action("hosts/:host/iscsidiscover", discover);
  router.action("hosts/:host/discoveriscsi", discover);
  router.action("hosts/:host/iscsilogin", logIn);
  router.action("hosts/:host/unregisteredstoragedomainsdiscover", discoverDomains);
}

export const part: Part = { routes };
