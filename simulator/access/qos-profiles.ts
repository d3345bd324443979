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
import { checkName, nameTaken, referenceAfter, UNICODE_NAME } from "../inventory/rules";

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

const NAME = {
  pattern: UNICODE_NAME,
  message: "Profile name must be formed of 'a-z', 'A-Z', '0-9', '_' or '-' characters",
  max: 50,
  attribute: "profile.name",
};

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
  const next = { ...current, name, description, qosId: referenceAfter(current.qosId, body.qos) };
  const dataCenterId = kind.dataCenterOf(engine, { id: next.ownerId });
  checkName(name, NAME);
  if ((body[kind.ownerMember]?.id ?? next.ownerId) !== next.ownerId) {
    throw badRequest(`${cannot}. Cannot change profile.`);
  }
  if (nameTaken(kind.table(engine).by("owner", next.ownerId), next))
    throw badRequest(`${cannot}. Profile name is in use.`);
  checkQos(engine, next.qosId, kind.qosType, dataCenterId ?? qoss(engine).get(next.qosId)?.dataCenterId, cannot);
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
