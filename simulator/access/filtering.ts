import type { StructName } from "../../model";
import { missing, queryFailed, type Engine, type Reply, type Request } from "../core";
import { idOf } from "../core/hrefs";
import type { Work } from "../core/request";
import { hosts } from "../inventory/infrastructure/tables";
import { showsChildren } from "./built-in-roles";
import { kindOf, lineageOf } from "./objects";
import { EVERYONE_ID, holdersOf, permissions, roles } from "./records";

const ADMIN_QUERIES =
  /^(macpools|schedulingpolicies|cpuprofiles|diskprofiles)\b|^imagetransfers$|\b(backups|checkpoints|tags|affinitygroups|affinitylabels|networklabels|storageconnections)\b|\b(jobs|qoss|networkfilters)$|^hosts\/[^/]+(\/(nics|networkattachments|fenceagents))?$|^groups\/[^/]+$/;
const CONTAINERS = new Set(["datacenters", "clusters", "storagedomains", "networks"]);

/** What user roles let a user see. Administrator roles count for nothing here. */
class Sight {
  private readonly granted = new Set<string>();
  private readonly opened = new Set<string>();
  /** What holds something granted: all of it, and that part which is not owed to `Everyone`. */
  private readonly around = { any: new Set<string>(), own: new Set<string>() };

  constructor(
    private readonly engine: Engine,
    userId: string,
  ) {
    for (const { roleId, objectId, holderId } of holdersOf(engine, userId).flatMap((id) =>
      permissions(engine).by("holder", id),
    )) {
      const role = roles(engine).require(roleId);
      if (role.administrative) continue;
      this.granted.add(objectId);
      if (showsChildren(role)) this.opened.add(objectId);
      for (const id of lineageOf(engine, objectId)) {
        this.around.any.add(id);
        if (holderId !== EVERYONE_ID) this.around.own.add(id);
      }
    }
  }

  sees(id: string | undefined): boolean {
    const kind = id === undefined ? undefined : kindOf(this.engine, id);
    if (id === undefined || !kind || this.granted.has(id)) return true;
    if (CONTAINERS.has(kind.collection) && this.around.any.has(id)) return true;
    if (this.around.own.has(hosts(this.engine).get(id)?.clusterId ?? "")) return true;
    return lineageOf(this.engine, id).some((ancestor) => this.opened.has(ancestor));
  }
}

/** The inner reads of a `follow` share their request's. */
const sights = new WeakMap<Work, Sight>();

/** Serves a request with only what the caller's user permissions reach. */
export async function filtered(request: Request, proceed: () => Promise<Reply>): Promise<Reply> {
  const { method, segments, query } = request.call;
  if (method === "GET" && ADMIN_QUERIES.test(segments.join("/"))) throw insufficientPermissions();
  if (method === "GET" && segments.at(-1) === "quotas") return { status: 204 };
  const sight = sights.get(request.call.work) ?? new Sight(request.engine, request.user.id);
  sights.set(request.call.work, sight);
  if (method !== "POST" && !sight.sees(segments[1])) {
    if (segments.length === 2 || method !== "GET") throw missing();
    const reply = await proceed();
    if (!reply.content || !Array.isArray(reply.content.value)) throw missing();
    return { ...reply, content: { ...reply.content, value: [] } };
  }
  const sortedByName = query.has("max") && /sortby name asc/i.test(query.get("search") ?? "");
  if ((sortedByName && /^(vms|vmpools)$/.test(segments.join("/"))) || segments[0] === "instancetypes") {
    query.delete("search");
    if (sortedByName) query.delete("max");
  }

  const reply = await proceed();
  if (!reply.content) return reply;
  const { type, value } = reply.content;
  const shown = Array.isArray(value)
    ? value
        .filter((item) => (type === "Event" ? concerns(sight, item) : sight.sees(idOf(item))))
        .map((item) => reduced(type, item))
    : reduced(type, value);
  return { ...reply, content: { ...reply.content, value: shown } };
}

export function insufficientPermissions(): Error {
  return queryFailed("query execution failed due to insufficient permissions.");
}

function concerns(sight: Sight, event: { vm?: { id?: string }; template?: { id?: string } }): boolean {
  const id = event.vm?.id ?? event.template?.id;
  return id !== undefined && sight.sees(id);
}

const HIDDEN: Partial<Record<StructName, string[]>> = {
  Vm: ["host", "placement_policy"],
  StorageDomain: ["data_centers"],
  Api: ["summary", "engine_backup"],
};

function reduced(type: StructName, value: object): object {
  const copy: Record<string, unknown> = { ...value };
  for (const member of HIDDEN[type] ?? []) delete copy[member];
  const { storage, cpu } = copy;
  if (type === "Host" && typeof cpu === "object") copy.cpu = { ...cpu, type: undefined };
  if (type === "StorageDomain" && typeof storage === "object" && storage && "type" in storage) {
    copy.storage = { type: storage.type };
  }
  return copy;
}
