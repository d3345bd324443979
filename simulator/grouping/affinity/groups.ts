import type { AffinityGroup, AffinityRule } from "../../../model";
import {
  badRequest,
  created,
  done,
  invalidAttribute,
  list,
  mandatory,
  newId,
  ok,
  queryFailed,
  type Engine,
  type Part,
  type Request,
  type Router,
} from "../../core";
import { clusters, hosts } from "../../inventory/infrastructure/tables";
import { checkColumn } from "../../inventory/rules";
import { vms } from "../../inventory/vms/tables";
import { affinityGroups, labels, type GroupRow, type Rule } from "./records";
import { assertNoCollision, isBroken } from "./rules";

const PATH = "clusters/:cluster/affinitygroups";

const MEMBERS = {
  vms: { type: "Vm", noun: "VM" },
  hosts: { type: "Host", noun: "Host" },
  vm_labels: { type: "AffinityLabel", noun: "label" },
  host_labels: { type: "AffinityLabel", noun: "label" },
} as const;

type MemberKind = keyof typeof MEMBERS;
const MEMBER_KINDS: MemberKind[] = ["vms", "hosts", "vm_labels", "host_labels"];

function memberOf(engine: Engine, kind: MemberKind, id: string): { name: string; clusterId?: string } | undefined {
  if (kind !== "vms") return kind === "hosts" ? hosts(engine).get(id) : labels(engine).get(id);
  const vm = vms(engine).get(id);
  return vm && { name: vm.settings.name, clusterId: vm.clusterId };
}

function ruleView({ positive, enforcing }: Rule): AffinityRule {
  return { enabled: positive !== undefined, enforcing, positive: positive ?? false };
}

function view(engine: Engine, group: GroupRow): AffinityGroup {
  const { id, name, description, priority, vmsRule, hostsRule } = group;
  return {
    id,
    name,
    description,
    broken: isBroken(engine, group),
    enforcing: vmsRule.enforcing,
    hosts_rule: ruleView(hostsRule),
    positive: vmsRule.positive,
    priority,
    vms_rule: ruleView(vmsRule),
    cluster: { id: group.clusterId },
    ...Object.fromEntries(MEMBER_KINDS.map((kind) => [kind, group[kind].map((member) => ({ id: member }))])),
  };
}

/** `enabled` can only disable: a rule comes on by being given a polarity. */
function changedRule(old: Rule, { enabled, positive, enforcing }: AffinityRule = {}): Rule {
  return {
    positive: enabled === false ? undefined : (positive ?? old.positive),
    enforcing: enforcing ?? old.enforcing,
  };
}

function changed(old: GroupRow, body: AffinityGroup): GroupRow {
  const group = {
    ...old,
    name: body.name ?? old.name,
    description: body.description ?? old.description,
    priority: Math.round((body.priority ?? old.priority) * 1e7) / 1e7,
    vmsRule: changedRule(old.vmsRule, body.vms_rule ?? { positive: body.positive, enforcing: body.enforcing }),
    hostsRule: changedRule(old.hostsRule, body.hosts_rule),
  };
  // A member given by name is dropped without a word.
  for (const kind of MEMBER_KINDS) group[kind] = body[kind]?.flatMap(({ id }) => id ?? []) ?? old[kind];
  return group;
}

function save(engine: Engine, verb: string, group: GroupRow): GroupRow {
  const action = `${verb} Affinity Group`;
  const refusal = (cause: string): string => `Cannot ${action}. ${cause}`;
  engine.locks.assertFree(action, group.id);
  if (group.name.length > 255) throw invalidAttribute(refusal("Name field input is too long."), "affinityGroup.name");
  if (!/^[\p{L}0-9._-]+$/u.test(group.name))
    throw invalidAttribute(refusal("Name field is invalid."), "affinityGroup.name");
  if ((group.description?.length ?? 0) > 4000)
    throw invalidAttribute(refusal("Description field is invalid."), "affinityGroup.description");
  if (!clusters(engine).get(group.clusterId)) throw badRequest(refusal("Provided Cluster is invalid."));
  if (affinityGroups(engine).find(({ id, name }) => name === group.name && id !== group.id)) {
    throw badRequest(refusal("Affinity Group name already exists."));
  }
  for (const kind of MEMBER_KINDS) {
    const { noun } = MEMBERS[kind];
    if (new Set(group[kind]).size < group[kind].length) throw badRequest(refusal(`Duplicate ${noun}.`));
    for (const id of group[kind]) {
      const member = memberOf(engine, kind, id);
      if (!member) throw badRequest(refusal(`Provided ${noun} is invalid (does not exist).`));
      if ((member.clusterId ?? group.clusterId) !== group.clusterId) {
        throw badRequest(refusal(`Provided ${noun} resides in another Cluster.`));
      }
    }
  }
  assertNoCollision(engine, group);
  checkColumn(group.name, 128);
  return affinityGroups(engine).put(group);
}

/** A missing group is a null pointer in the engine, not a 404. */
function addressed(request: Request): GroupRow {
  const group = affinityGroups(request.engine).get(request.param("group"));
  if (group) return group;
  throw queryFailed(
    'cannot invoke "org.ovirt.engine.core.common.scheduling.affinitygroup.getvmlabels()" because "ag" is null',
  );
}

function routes(router: Router): void {
  router.get(PATH, (request) => {
    const groups = affinityGroups(request.engine).by("cluster", request.param("cluster"));
    return list(
      "AffinityGroup",
      groups.map((group) => view(request.engine, group)),
    );
  });
  router.get(`${PATH}/:group`, (request) => ok("AffinityGroup", view(request.engine, addressed(request))));

  router.post(PATH, (request) => {
    const body = request.body("AffinityGroup");
    if (body.name === undefined) throw mandatory("group.name");
    const blank: GroupRow = {
      ...{ id: newId(), clusterId: request.param("cluster"), name: body.name, priority: 1 },
      ...{ vmsRule: { enforcing: false }, hostsRule: { enforcing: false } },
      ...{ vms: [], hosts: [], vm_labels: [], host_labels: [] },
    };
    return created("AffinityGroup", view(request.engine, save(request.engine, "add", changed(blank, body))));
  });

  router.put(`${PATH}/:group`, (request) => {
    const group = changed(addressed(request), request.body("AffinityGroup"));
    return ok("AffinityGroup", view(request.engine, save(request.engine, "edit", group)));
  });

  router.delete(`${PATH}/:group`, (request) => {
    const { id } = addressed(request);
    request.engine.locks.assertFree("remove Affinity Group", id);
    affinityGroups(request.engine).delete(id);
    return done();
  });

  for (const kind of MEMBER_KINDS) memberRoutes(router, kind);
}

function memberRoutes(router: Router, kind: MemberKind): void {
  const path = `${PATH}/:group/${kind.replace("_", "")}`;
  const { type, noun } = MEMBERS[kind];
  router.get(path, (request) =>
    list(
      type,
      addressed(request)[kind].map((id) => ({ id, name: memberOf(request.engine, kind, id)?.name })),
    ),
  );
  router.post(path, (request) => {
    const group = addressed(request);
    const { id = "" } = request.body(type);
    save(request.engine, "edit", { ...group, [kind]: [...group[kind], id] });
    return ok(type, { id });
  });
  router.delete(`${path}/:member`, (request) => {
    const group = addressed(request);
    if (type === "AffinityLabel") {
      if (!labels(request.engine).get(request.param("member"))) throw badRequest("Affinity label does not exist.");
      // The engine looks for the label among the group's VMs or hosts, and so never finds it.
      throw badRequest("Cannot edit Affinity Group. Provided LABEL is invalid (does not exist).");
    }
    const rest = group[kind].filter((id) => id !== request.param("member"));
    if (rest.length === group[kind].length) {
      throw badRequest(`Cannot edit Affinity Group. Provided ${noun} is invalid (does not exist).`);
    }
    save(request.engine, "edit", { ...group, [kind]: rest });
    return done();
  });
}

clusters.deleted.on((engine, cluster) => {
  for (const { id } of affinityGroups(engine).by("cluster", cluster.id)) affinityGroups(engine).delete(id);
});

export const part: Part = { routes };
