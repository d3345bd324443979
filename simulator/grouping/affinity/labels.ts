import type { AffinityLabel } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  invalidAttribute,
  list,
  mandatory,
  missing,
  newId,
  ok,
  type Engine,
  type Part,
  type Request,
  type Router,
} from "../../core";
import { hosts } from "../../inventory/infrastructure/tables";
import { vms } from "../../inventory/vms/tables";
import { labels, type LabelRow } from "./records";

const COMMIT = { name: "commit", seconds: 0.05 };

function view({ id, name, readOnly, hasImplicitGroup }: LabelRow): AffinityLabel {
  return { id, name, has_implicit_affinity_group: hasImplicitGroup, read_only: readOnly };
}

function changed(old: LabelRow, body: AffinityLabel): LabelRow {
  return {
    id: old.id,
    name: body.name ?? old.name,
    readOnly: body.read_only ?? old.readOnly,
    hasImplicitGroup: body.has_implicit_affinity_group ?? old.hasImplicitGroup,
    vms: body.vms?.flatMap(({ id }) => id ?? []) ?? old.vms,
    hosts: body.hosts?.flatMap(({ id }) => id ?? []) ?? old.hosts,
  };
}

function save(engine: Engine, label: LabelRow): LabelRow {
  if (label.name.length < 1 || label.name.length > 50) {
    throw invalidAttribute("An affinity label name must be 1-50 characters long.", "label.name");
  }
  if (!/^[\p{L}0-9._-]+$/u.test(label.name)) {
    const rule = "Only letters, numbers, '-', and '_' are valid characters.";
    throw invalidAttribute(`The name for affinity label is invalid. ${rule}`, "label.name");
  }
  if (labels(engine).find(({ id, name }) => name === label.name && id !== label.id)) {
    throw conflict("Cannot add affinity label with a conflicting NAME.");
  }
  if (label.vms.some((id) => !vms(engine).get(id)) || label.hosts.some((id) => !hosts(engine).get(id))) {
    throw badRequest("Internal Engine Error");
  }
  return labels(engine).put(label);
}

/** From level 4.4 on, such a label on one of its VMs or hosts stops every update of a cluster. */
export function hasImplicitGroupIn(engine: Engine, clusterId: string): boolean {
  return labels(engine)
    .filter(({ hasImplicitGroup }) => hasImplicitGroup)
    .flatMap((label) => [
      ...label.vms.map((id) => vms(engine).get(id)),
      ...label.hosts.map((id) => hosts(engine).get(id)),
    ])
    .some((member) => member?.clusterId === clusterId);
}

function changeable(engine: Engine, id: string | undefined): LabelRow {
  const label = labels(engine).get(id);
  if (!label) throw badRequest("Affinity label does not exist.");
  if (label.readOnly) throw conflict("Cannot change read-only affinity label.");
  engine.locks.assertFree("edit Label", label.id);
  return label;
}

/** The engine reads the whole label and writes it back, so of changes made in parallel only the last stays. */
async function setMember(
  engine: Engine,
  labelId: string | undefined,
  kind: "vms" | "hosts",
  id: string,
  isMember: boolean,
): Promise<LabelRow> {
  const label = changeable(engine, labelId);
  const others = label[kind].filter((member) => member !== id);
  await engine.clock.sleep(COMMIT);
  changeable(engine, labelId);
  return save(engine, { ...label, [kind]: isMember ? [...others, id] : others });
}

function addressed(request: Request): LabelRow {
  return labels(request.engine).require(request.param("label"));
}

function routes(router: Router): void {
  router.get("affinitylabels", ({ engine }) => list("AffinityLabel", labels(engine).all().map(view)));
  router.get("affinitylabels/:label", (request) => ok("AffinityLabel", view(addressed(request))));

  router.post("affinitylabels", (request) => {
    const body = request.body("AffinityLabel");
    if (body.name === undefined) throw mandatory("label.name");
    if (labels(request.engine).get(body.id)) throw conflict("Cannot add affinity label with a conflicting ID.");
    const blank = {
      id: body.id ?? newId(),
      name: body.name,
      readOnly: false,
      hasImplicitGroup: false,
      vms: [],
      hosts: [],
    };
    return created("AffinityLabel", view(save(request.engine, changed(blank, body))));
  });

  router.put("affinitylabels/:label", (request) => {
    const label = changeable(request.engine, addressed(request).id);
    // An update heeds nothing else.
    const { name, read_only } = request.body("AffinityLabel");
    return ok("AffinityLabel", view(save(request.engine, changed(label, { name, read_only }))));
  });

  router.delete("affinitylabels/:label", (request) => {
    const label = changeable(request.engine, request.param("label"));
    if (label.vms.length + label.hosts.length > 0) {
      throw conflict("Cannot delete affinity label, remove it from all entities first.");
    }
    labels(request.engine).delete(label.id);
    return done();
  });

  memberRoutes(router, "vms", "Vm");
  memberRoutes(router, "hosts", "Host");
}

function memberRoutes(router: Router, kind: "vms" | "hosts", type: "Vm" | "Host"): void {
  const members = `affinitylabels/:label/${kind}`;
  const ofMember = `${kind}/:member/affinitylabels`;
  const holding = (request: Request): LabelRow => {
    const label = addressed(request);
    if (!label[kind].includes(request.param("member"))) throw missing();
    return label;
  };

  router.get(members, (request) =>
    list(
      type,
      addressed(request)[kind].map((id) => ({ id })),
    ),
  );
  router.get(ofMember, (request) => {
    const held = labels(request.engine).filter((label) => label[kind].includes(request.param("member")));
    return list("AffinityLabel", held.map(view));
  });
  router.get(`${members}/:member`, (request) => holding(request) && ok(type, { id: request.param("member") }));
  router.get(`${ofMember}/:label`, (request) => ok("AffinityLabel", view(holding(request))));

  router.post(members, async (request) => {
    const { id = "" } = request.body(type);
    await setMember(request.engine, addressed(request).id, kind, id, true);
    return ok(type, { id });
  });
  router.post(ofMember, async (request) => {
    const { id } = request.body("AffinityLabel");
    return created("AffinityLabel", view(await setMember(request.engine, id, kind, request.param("member"), true)));
  });

  for (const path of [`${members}/:member`, `${ofMember}/:label`]) {
    router.delete(path, async (request) => {
      await setMember(request.engine, addressed(request).id, kind, request.param("member"), false);
      return done();
    });
  }
}

export const part: Part = { routes };
