/** CPU profiles and disk profiles, which differ only in their owner and in their kind of QoS. */
import type { CpuProfile, DiskProfile, Identified } from "../../model";
import {
  badRequest,
  created,
  done,
  href,
  list,
  mandatory,
  missing,
  newId,
  ok,
  ref,
  type Engine,
  type Reply,
  type Request,
  type Router,
  type TableOf,
} from "../core";
import { checkQos } from "../inventory/infrastructure/qos-references";
import type { ProfileRecord } from "../inventory/infrastructure/records";
import { qoss } from "../inventory/infrastructure/tables";
import { checkColumn, nameTaken, referenceAfter } from "../inventory/rules";

type Profile = CpuProfile & DiskProfile;

export interface ProfileKind {
  type: "CpuProfile" | "DiskProfile";
  title: string;
  table: TableOf<ProfileRecord, "owner">;
  collection: string;
  ownerCollection: string;
  ownerMember: "cluster" | "storage_domain";
  qosType: "cpu" | "storage";
  lastOne: string;
  /** The data center of an owner that must exist. */
  dataCenterOf(engine: Engine, owner: Identified): string | undefined;
}

function view(engine: Engine, kind: ProfileKind, { id, name, description, ownerId, qosId }: ProfileRecord): Profile {
  const qos = qoss(engine).get(qosId);
  return {
    id,
    name,
    description,
    [kind.ownerMember]: ref(ownerId),
    qos: qos && { id: qos.id, href: href("datacenters", qos.dataCenterId, "qoss", qos.id) },
  };
}

function edited(
  engine: Engine,
  kind: ProfileKind,
  current: ProfileRecord,
  body: Profile,
  action: string,
): ProfileRecord {
  const cannot = `Cannot ${action} ${kind.title}`;
  const { name = current.name, description = current.description } = body;
  // An empty `qos` clears a disk profile's, and not a CPU profile's.
  const qosId = kind.type === "CpuProfile" ? (body.qos?.id ?? current.qosId) : referenceAfter(current.qosId, body.qos);
  const next = { ...current, name, description, qosId };
  const dataCenterId = kind.dataCenterOf(engine, { id: next.ownerId });
  if ((body[kind.ownerMember]?.id ?? next.ownerId) !== next.ownerId) {
    throw badRequest(`${cannot}. Cannot change profile.`);
  }
  if (nameTaken(kind.table(engine).by("owner", next.ownerId), next))
    throw badRequest(`${cannot}. Profile name is in use.`);
  checkQos(engine, next.qosId, kind.qosType, dataCenterId ?? qoss(engine).get(next.qosId)?.dataCenterId, cannot);
  checkColumn(name, 50);
  return next;
}

export function profileRoutes(router: Router, kind: ProfileKind): void {
  const { type, table, collection, title } = kind;
  const nested = `${kind.ownerCollection}/:owner/${collection}`;
  const ownerIn = (request: Request): string | undefined =>
    request.pattern.startsWith(nested) ? request.param("owner") : undefined;
  const addressed = (request: Request): ProfileRecord => {
    const profile = table(request.engine).require(request.param("profile"));
    if ((ownerIn(request) ?? profile.ownerId) !== profile.ownerId) throw missing();
    return profile;
  };
  const add = (request: Request): Reply => {
    const { engine } = request;
    const body: Profile = request.body(type);
    const ownerId = ownerIn(request) ?? body[kind.ownerMember]?.id;
    if (body.name === undefined) throw mandatory("profile.name");
    if (ownerId === undefined) throw mandatory(`profile.${kind.ownerMember}.id`);
    const profile = edited(engine, kind, { id: newId(), name: "", ownerId }, body, "add");
    return created(type, view(engine, kind, table(engine).put(profile)));
  };
  const remove = (request: Request): Reply => {
    const { engine } = request;
    const { id, ownerId } = addressed(request);
    engine.locks.assertFree(`remove ${title}`, id);
    if (table(engine).by("owner", ownerId).length === 1) throw badRequest(`Cannot remove ${title}. ${kind.lastOne}`);
    table(engine).delete(id);
    return done();
  };
  for (const path of [collection, nested]) {
    router.get(path, (request) => {
      const rows = table(request.engine).filter(({ ownerId }) => (ownerIn(request) ?? ownerId) === ownerId);
      return list(
        type,
        rows.map((row) => view(request.engine, kind, row)),
      );
    });
    router.post(path, add);
    router.get(`${path}/:profile`, (request) => ok(type, view(request.engine, kind, addressed(request))));
    router.delete(`${path}/:profile`, remove);
  }
  router.put(`${collection}/:profile`, (request) => {
    const { engine } = request;
    const profile = addressed(request);
    engine.locks.assertFree(`edit ${title}`, profile.id);
    Object.assign(profile, edited(engine, kind, profile, request.body(type), "edit"));
    return ok(type, view(engine, kind, profile));
  });
}
