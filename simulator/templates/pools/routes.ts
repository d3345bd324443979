import type { VmPool } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  entityNotFound,
  inputInvalid,
  invalidAttribute,
  list,
  mandatory,
  newId,
  notSimulated,
  ok,
  search,
  ZERO_ID,
  type Engine,
  type Operation,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import { clusters, cpuProfiles, dataCenters } from "../../inventory/infrastructure/tables";
import { DESCRIPTION_CHARACTERS } from "../../inventory/vms/guards";
import { pools, type PoolRow } from "../../inventory/vms/pools";
import type { VmRecord } from "../../inventory/vms/records";
import { templates, vms } from "../../inventory/vms/tables";
import { powerOff } from "../../vm/power/down";
import { destroyVm } from "../../vm/remove";
import { renderVm } from "../../vm/render";
import { renderDevices } from "../../vm/render-settings";
import { addMembers, isBeingMade, memberName, membersOf, prestart, whenMade } from "./members";

function view(request: Request, pool: PoolRow): VmPool {
  if (pool.isTorn) {
    pool.isTorn = false;
    throw entityNotFound(request.filtered ? pool.id : `Vms: pool=${pool.name}`);
  }
  const members = membersOf(request.engine, pool);
  const sample = members[0] && { ...renderVm(request.engine, members[0]), ...renderDevices(members[0].settings) };
  return {
    id: pool.id,
    name: pool.name,
    description: pool.description,
    comment: pool.comment,
    auto_storage_select: pool.autoStorageSelect,
    max_user_vms: pool.maxUserVms,
    prestarted_vms: pool.prestartedVms,
    size: members.length,
    stateful: pool.stateful,
    type: pool.type,
    use_latest_template_version: pool.useLatestTemplateVersion,
    cluster: { id: pool.clusterId },
    template: { id: pool.templateId },
    vm: sample && {
      ...sample,
      cluster: undefined,
      cpu_profile: undefined,
      quota: undefined,
      small_icon: undefined,
      vm_pool: undefined,
    },
  };
}

function isProtected({ settings }: VmRecord): boolean {
  return settings.deleteProtected;
}

function required(
  member: string,
  reference: { id?: string; name?: string } | undefined,
): { id?: string; name?: string } {
  if (reference?.id !== undefined || reference?.name !== undefined) return reference;
  throw inputInvalid(
    `Parameters 'pool.${member}.id' or 'pool.${member}.name' are mandatory but both were not provided.`,
  );
}

function templateIdOf(engine: Engine, { id, name }: { id?: string; name?: string }): string {
  const template = id ? templates(engine).get(id) : templates(engine).find(({ settings }) => settings.name === name);
  if (!template) throw entityNotFound(id ?? name ?? "");
  if (template.id === ZERO_ID) throw conflict("VM-Pool must be based on  non-blank Template.");
  return template.id;
}

function assertPrestartable(verb: string, prestarted: number, size: number): void {
  if (prestarted <= size) return;
  throw conflict(`Cannot ${verb} VM-Pool. Number of Prestarted VMs cannot exceed the number of VMs in the Pool.`);
}

/** Only the VMs of a new pool get its description. */
function assertDescriptionForVms(description = ""): void {
  const attribute = "vmStaticData.description";
  if (description.length > 255) throw invalidAttribute("size must be between 0 and 255", attribute);
  if (DESCRIPTION_CHARACTERS.test(description)) return;
  throw invalidAttribute(
    "Cannot create VM-Pool. The given description contains special characters.\nOnly alpha-numeric and some special characters that conform to the standard ASCII character set are allowed.",
    attribute,
  );
}

/** Holds the pool and the job until its new VMs are there, then starts those that it wants ready. */
function finishLater(request: Request, pool: PoolRow, state: string): void {
  const { engine } = request;
  const job = request.jobs[0]?.hold();
  const release = engine.locks.hold(pool.id, `VM Pool ${pool.name} is being ${state}.`);
  whenMade(engine, pool, () => {
    release();
    job?.finish();
    prestart(request, pool);
  });
}

function add(request: Request): Reply {
  const { engine } = request;
  const body = request.body("VmPool");
  const { name, size = 1, prestarted_vms: prestartedVms = 0 } = body;
  if (name === undefined) throw mandatory("pool.name");
  const [wanted, template] = [required("cluster", body.cluster), required("template", body.template)];
  const cluster = clusters(engine).find((it) => (wanted.id ? it.id === wanted.id : it.name === wanted.name));
  if (!cluster) throw entityNotFound(wanted.id ?? wanted.name ?? "");
  const templateId = templateIdOf(engine, template);
  request.job(`Creating VM Pool ${name} in Cluster ${cluster.name}`);
  assertDescriptionForVms(body.description);
  if (!/^(?=.*[^?])[\p{L}0-9._-]*\?*[\p{L}0-9._-]*$/u.test(name)) {
    const allowed =
      "Only lower-case and upper-case letters, numbers, '_', '-', '.', and one mask sequence are allowed.";
    throw invalidAttribute(
      `Can not create VM-Pool. The given name is invalid for pool name. ${allowed}`,
      "vmPool.name",
    );
  }
  if (pools(engine).find((pool) => pool.name === name)) {
    throw conflict(
      "Cannot create VM-Pool. The VM-Pool name is already in use, please choose a unique name and try again.",
    );
  }
  if (size < 1) throw badRequest("Cannot create Pool with 0 VMs");
  // The engine adds the size to itself.
  assertPrestartable("create", prestartedVms, 2 * size);
  if (memberName(name, 1).length > 64) throw badRequest("Cannot create VM-Pool. The given name is too long.");
  // Unlike a single VM, a pool keeps its template's CPU profile in another cluster.
  const profileId = body.vm?.cpu_profile?.id ?? templates(engine).require(templateId).settings.cpuProfileId;
  const profile = cpuProfiles(engine).get(profileId);
  if (profile && profile.ownerId !== cluster.id)
    throw badRequest("Cannot create VM-Pool. CPU Profile doesn't match provided Cluster.");
  const pool = pools(engine).put({
    id: newId(),
    name,
    description: body.description ?? "",
    comment: body.comment,
    clusterId: cluster.id,
    templateId,
    type: body.type ?? "automatic",
    stateful: body.stateful ?? false,
    autoStorageSelect: body.auto_storage_select ?? false,
    maxUserVms: body.max_user_vms ?? 1,
    prestartedVms,
    useLatestTemplateVersion: body.use_latest_template_version ?? false,
    vm: { ...body.vm, description: body.description },
  });
  try {
    addMembers(request, pool, size);
  } catch (refusal) {
    if (membersOf(engine, pool).length === 0) pools(engine).delete(pool.id);
    throw refusal;
  }
  finishLater(request, pool, "created");
  return created("VmPool", view(request, pool));
}

const UPDATE_VMS: Operation = { name: "updatePoolVms", seconds: 8 };

/** The pool is not locked meanwhile. Its VMs are, and their refusals reach the client as an error without a text. */
function updateVms(request: Request, pool: PoolRow, follows: boolean): void {
  if (pool.isUpdatingVms) throw badRequest();
  const job = request.jobs[0]?.hold();
  pool.isUpdatingVms = true;
  for (const vm of membersOf(request.engine, pool)) vm.settings = { ...vm.settings, useLatestTemplateVersion: follows };
  request.engine.clock.after(UPDATE_VMS, () => {
    pool.isUpdatingVms = false;
    job?.finish();
  });
}

function update(request: Request): Reply {
  const { engine } = request;
  const pool = pools(engine).require(request.param("pool"));
  const body = request.body("VmPool");
  const present = membersOf(engine, pool).length;
  const { size = present, prestarted_vms: prestartedVms = pool.prestartedVms } = body;
  request.job(`Updating VM Pool ${pool.name}`);
  if ((body.description ?? "").length > 4000)
    throw invalidAttribute("size must be between 0 and 4000", "vmPool.description");
  engine.locks.assertFree("edit VM-Pool", pool.id);
  // The engine compares with the number of VMs to add, so shrinking gets this misleading text.
  assertPrestartable("edit", prestartedVms, size < present ? size - present : size);
  const fixed: [unknown, unknown, string][] = [
    [body.type, pool.type, "type"],
    [body.stateful, pool.stateful, "stateful option"],
    [body.name, pool.name, "name"],
    [
      body.auto_storage_select,
      pool.autoStorageSelect,
      "automatic selection of target storage domains during disks allocation",
    ],
  ];
  for (const [sent, stored, what] of fixed) {
    if (sent !== undefined && sent !== stored) throw badRequest(`Cannot change VM-Pool ${what}.`);
  }
  const templateId = body.template ? templateIdOf(engine, body.template) : pool.templateId;
  if (templateId !== pool.templateId) throw notSimulated("changing the template of a pool");
  // Unless the request names a template, the engine checks the settings of the version that the pool follows.
  const profile = cpuProfiles(engine).get(templates(engine).require(templateId).settings.cpuProfileId);
  const isMisfit = profile !== undefined && profile.ownerId !== pool.clusterId;
  if (isMisfit && pool.useLatestTemplateVersion && !body.template)
    throw badRequest("Cannot edit VM-Pool. CPU Profile doesn't match provided Cluster.");
  // With one it adds no VM, and gives no reason.
  if (isMisfit && body.template && size > present) throw badRequest();
  const follows = body.use_latest_template_version ?? pool.useLatestTemplateVersion;
  if (follows !== pool.useLatestTemplateVersion && membersOf(engine, pool).some(isProtected))
    throw badRequest("Cannot change the VM Template when the VMs created are set to Delete Protected.");
  if (follows !== pool.useLatestTemplateVersion && present > 0) updateVms(request, pool, follows);
  Object.assign(pool, {
    description: body.description ?? pool.description,
    comment: body.comment ?? pool.comment,
    maxUserVms: body.max_user_vms ?? pool.maxUserVms,
    useLatestTemplateVersion: follows,
    prestartedVms,
  });
  addMembers(request, pool, size - present);
  if (isBeingMade(engine, pool)) finishLater(request, pool, "updated");
  else prestart(request, pool);
  return ok("VmPool", view(request, pool));
}

function remove(request: Request): Reply {
  const { engine } = request;
  const pool = pools(engine).require(request.param("pool"));
  request.job(`Removing VM Pool ${pool.name}`);
  engine.locks.assertFree("remove VM-Pool", pool.id);
  // A protected VM leaves the pool and stays. The pool goes all the same, and the reply is an error without a text.
  const spared = membersOf(engine, pool).filter(isProtected);
  for (const vm of spared) vms(engine).put(Object.assign(vm, { poolId: undefined }));
  const destroyMembers = (): void => {
    for (const vm of membersOf(engine, pool)) {
      powerOff(engine, vm);
      destroyVm(engine, vm);
    }
  };
  if (!membersOf(engine, pool).some(({ run }) => run)) {
    destroyMembers();
    pools(engine).delete(pool.id);
    if (spared.length > 0) throw badRequest();
    return done();
  }
  // The pool stays until a callback finds its VMs down, and for a moment outlasts them.
  const release = engine.locks.hold(pool.id, `VM Pool ${pool.name} is being removed.`);
  engine.clock.after({ name: "stopPoolVms", seconds: 10 }, () => {
    destroyMembers();
    pool.isTorn = true;
    engine.clock.after({ name: "removeEmptyPool", seconds: 4 }, () => {
      release();
      pools(engine).delete(pool.id);
    });
  });
  return done();
}

clusters.deleted.on((engine, cluster) => {
  for (const { id } of pools(engine).filter(({ clusterId }) => clusterId === cluster.id)) pools(engine).delete(id);
});

dataCenters.deleted.on((engine) => {
  const orphaned = (pool: PoolRow): boolean =>
    !dataCenters(engine).get(clusters(engine).get(pool.clusterId)?.dataCenterId);
  for (const { id } of pools(engine).filter(orphaned)) pools(engine).delete(id);
});

function routes(router: Router): void {
  router.get("vmpools", (request) => {
    const { engine } = request;
    const found = search(request, pools(engine).all(), {
      name: (pool) => pool.name,
      description: (pool) => pool.description,
      cluster: (pool) => clusters(engine).get(pool.clusterId)?.name,
      datacenter: (pool) => dataCenters(engine).get(clusters(engine).get(pool.clusterId)?.dataCenterId)?.name,
    });
    return list(
      "VmPool",
      found.map((pool) => view(request, pool)),
    );
  });
  router.get("vmpools/:pool", (request) =>
    ok("VmPool", view(request, pools(request.engine).require(request.param("pool")))),
  );
  router.post("vmpools", add);
  router.put("vmpools/:pool", update);
  router.delete("vmpools/:pool", remove);

  router.action("vms/:vm/detach", (request) => {
    const vm = vms(request.engine).require(request.param("vm"));
    if (!vm.poolId) throw conflict("Cannot detach VM from pool. VM is not attached to the VM-Pool.");
    if (vm.run) throw conflict("Cannot detach VM from VM-Pool. VM is running.");
    vms(request.engine).put(Object.assign(vm, { poolId: undefined }));
    return done();
  });
}

export const part: Part = { routes };
