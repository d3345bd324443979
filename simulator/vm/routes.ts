import type { Action } from "../../model";
import {
  created,
  done,
  href,
  list,
  ok,
  queryFailed,
  search,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
  type SearchFields,
} from "../core";
import { tagNamesOf } from "../grouping/tag";
import { dataCenterOfCluster } from "../inventory/infrastructure/queries";
import { clusters, hosts } from "../inventory/infrastructure/tables";
import { pools } from "../inventory/vms/pools";
import type { VmRecord } from "../inventory/vms/records";
import { pending, vmOf } from "../inventory/vms/requests";
import { templates, vms } from "../inventory/vms/tables";
import { addVm } from "./add";
import { cloneVm } from "./add/from-vm";
import { runningTasks } from "./add/register";
import { consoleRoutes, watchdogRoutes, type DeviceOwner } from "./devices/consoles-and-watchdogs";
import { guestFacts, reportedDevices } from "./guest";
import { migrateVm, rebootVm, resetVm, shutDownVm, stopVm, suspendVm } from "./power/actions";
import { startVm } from "./power/start";
import { removeVm } from "./remove";
import { vmFor } from "./render";
import { updateVm } from "./update";

const START_OF_MISSING_VM =
  'java.lang.NullPointerException: Cannot invoke "org.ovirt.engine.core.common.businessentities.VM.getStatus()" ' +
  'because the return value of "org.ovirt.engine.core.bll.RunVmCommand.getVm()" is null';

function searchFields(engine: Engine): SearchFields<VmRecord> {
  const cluster = (vm: VmRecord): string | undefined => clusters(engine).get(vm.clusterId)?.name;
  const host = (vm: VmRecord): string | undefined => hosts(engine).get(vm.run?.hostId)?.name;
  return {
    id: { uuid: ({ id }) => id },
    name: ({ settings }) => settings.name,
    description: ({ settings }) => settings.description,
    comment: ({ settings }) => settings.comment,
    status: { enum: "VmStatus", of: ({ status }) => status },
    type: { enum: "VmType", of: ({ settings }) => settings.type },
    os: ({ settings }) => settings.osType,
    memory: { number: ({ settings }) => settings.memoryMb },
    cluster,
    "cluster.name": cluster,
    host,
    "host.name": host,
    datacenter: (vm) => dataCenterOfCluster(engine, vm.clusterId)?.name,
    "template.name": (vm) => templates(engine).get(vm.templateId)?.settings.name,
    tag: ({ id }) => tagNamesOf(engine, id),
    fqdn: (vm) => guestFacts(vm).fqdn,
    ip: (vm) => reportedDevices(engine, vm).flatMap(({ ips = [] }) => ips.map(({ address }) => address)),
    pool: (vm) => pools(engine).get(vm.poolId)?.name,
  };
}

/** Blocking waits only for the hosts' tasks, so the VM is then still `image_locked`. */
async function add(request: Request): Promise<Reply> {
  const { engine } = request;
  const { vm, taskId } = addVm(request, request.body("Vm"), { clone: request.flag("clone") });
  const view = vmFor(request, vm);
  if (taskId && !request.expectsCreated) {
    const links = [{ rel: "creation_status", href: href("vms", vm.id, "creation_status", taskId) }];
    return { ...created("Vm", { ...view, creation_status: "pending" }), status: 202, links };
  }
  if (taskId) await engine.clock.until(() => !runningTasks(engine).has(taskId));
  return created("Vm", view);
}

function actionRoutes(router: Router): void {
  const actions: Record<string, (request: Request, vm: VmRecord, sent: Action) => void> = {
    start: startVm,
    stop: stopVm,
    shutdown: shutDownVm,
    reboot: rebootVm,
    reset: resetVm,
    migrate: migrateVm,
    clone: cloneVm,
  };
  for (const [name, run] of Object.entries(actions)) {
    router.action(`vms/:vm/${name}`, (request) => {
      if (name === "start" && !vms(request.engine).get(request.param("vm"))) {
        throw queryFailed(START_OF_MISSING_VM, 500);
      }
      const [vm, sent] = [vmOf(request), request.body("Action")];
      run(request, vm, sent);
      return done({ ...sent, vm: { id: vm.id } });
    });
  }
  router.action("vms/:vm/suspend", (request) => {
    suspendVm(request, vmOf(request));
    return pending(request, request.body("Action"));
  });
}

function vmRoutes(router: Router): void {
  router.get("vms", (request) => {
    const found = search(request, vms(request.engine), searchFields(request.engine));
    return list(
      "Vm",
      found.map((vm) => vmFor(request, vm)),
    );
  });
  router.post("vms", add);
  router.get("vms/:vm", (request) => ok("Vm", vmFor(request, vmOf(request), request.flag("next_run"))));
  router.put("vms/:vm", async (request) => {
    const [vm, nextRun] = [vmOf(request), request.flag("next_run")];
    await updateVm(request, vm, request.body("Vm"), nextRun);
    const view = vmFor(request, vm, nextRun);
    // A plain user can read the OVF, but the recorded reply to such a user's update has none.
    if (request.filtered && view.initialization?.configuration) {
      const { configuration: _ovf, ...declared } = view.initialization;
      view.initialization = Object.keys(declared).length > 0 ? declared : undefined;
    }
    return ok("Vm", view);
  });
  router.delete("vms/:vm", (request) => {
    removeVm(request, vmOf(request));
    return done();
  });
  router.get("vms/:vm/creation_status/:task", (request) => {
    const id = request.param("task");
    return ok("Creation", { id, status: runningTasks(request.engine).has(id) ? "pending" : "complete" });
  });
  // Simulated hosts have no devices to pass through, and simulated guests no users or packages.
  const empty = {
    hostdevices: "HostDevice",
    mediateddevices: "VmMediatedDevice",
    sessions: "Session",
    applications: "Application",
  } as const;
  for (const [name, type] of Object.entries(empty)) router.get(`vms/:vm/${name}`, () => list(type, []));
}

export const part: Part = {
  routes(router) {
    const owner: DeviceOwner = {
      path: "vms/:vm",
      find: vmOf,
      reference: (request) => ({ vm: { id: request.param("vm") } }),
    };
    vmRoutes(router);
    actionRoutes(router);
    consoleRoutes(router, owner);
    watchdogRoutes(router, owner);
  },
};
