import type { HostStatus } from "../../../model";
import { conflict, done, ref, type Engine, type Part, type Reply, type Request, type Router } from "../../core";
import { addressedHost, vmsOn } from "../../inventory/infrastructure/hosts";
import { dataCenterOfCluster, domainsOf, hostsUp } from "../../inventory/infrastructure/queries";
import type { HostRecord } from "../../inventory/infrastructure/records";
import { clusters, workloads } from "../../inventory/infrastructure/tables";
import { namesOf } from "../../inventory/rules";
import { adoptRunningNetworks } from "../../network/host-networking/configuration";
import { logIn } from "./hosts";
import { activate, install, passThrough, setStatus } from "./lifecycle";
import { isSpm } from "./view";

const CAN_ENTER_MAINTENANCE: HostStatus[] = [
  "up",
  "error",
  "down",
  "non_operational",
  "non_responsive",
  "install_failed",
  "preparing_for_maintenance",
];

function activateHost(request: Request): Reply {
  const { engine } = request;
  const host = addressedHost(request);
  request.job(`Activating Host ${host.name}`);
  engine.locks.assertFree("activate Host", host.id);
  if (host.status === "up") throw conflict("Cannot activate Host. Host in Up status.");
  if (host.status === "non_responsive") throw conflict("Cannot activate Host. Host is in non responsive state.");
  if (host.status === "installing" || host.status === "reboot") {
    throw conflict("Cannot activate Host. Related operation is currently in progress. Please try again later.");
  }
  if (!host.installed) {
    // Nothing answers on a host whose installation never finished.
    passThrough(engine, host, "unassigned", { name: "activateHost", seconds: 3 }, () =>
      setStatus(host, "non_responsive"),
    );
  } else activate(engine, host);
  return done({ host: ref(host.id) });
}

function checkCanBeEmptied(engine: Engine, host: HostRecord): void {
  const running = vmsOn(engine, host);
  const pinned = running.filter((vm) => !vm.migratable);
  if (pinned.length > 0) {
    throw conflict(
      `Cannot switch the following Hosts to Maintenance mode: ${host.name}.\nOne or more running VMs are indicated as non-migratable. The non-migratable VMs are: ${namesOf(pinned)}.`,
    );
  }
  if (running.length > 0 && hostsUp(engine, host.clusterId).every((other) => other === host)) {
    throw conflict(
      `The following Hosts have running VMs and cannot be switched to maintenance mode: ${host.name}.\nPlease ensure that the following Clusters have at least one Host in UP state: ${clusters(engine).get(host.clusterId)?.name}.`,
    );
  }
  if (!isSpm(engine, host)) return;
  const domainIds = domainsOf(engine, dataCenterOfCluster(engine, host.clusterId)?.id).map(({ id }) => id);
  const disks = workloads(engine).disks();
  if (disks.some((disk) => disk.task && disk.domainIds.some((id) => domainIds.includes(id)))) {
    throw conflict(
      "Cannot switch Host to Maintenance mode. Host has asynchronous running tasks,\nwait for operation to complete and retry.",
    );
  }
}

function deactivate(request: Request): Reply {
  const { engine } = request;
  const host = addressedHost(request);
  engine.locks.assertFree("switch Host to Maintenance mode", host.id);
  if (host.status === "maintenance") {
    throw conflict("Cannot switch Host to Maintenance mode. Host is already in Maintenance mode.");
  }
  if (!CAN_ENTER_MAINTENANCE.includes(host.status)) {
    throw conflict("Cannot switch Host to Maintenance mode, Host is not operational.");
  }
  checkCanBeEmptied(engine, host);
  passThrough(engine, host, "preparing_for_maintenance", { name: "deactivateHost", seconds: 2 }, () => {
    const [target] = hostsUp(engine, host.clusterId);
    if (target) for (const vm of vmsOn(engine, host)) workloads(engine).moveVm(vm.id, target.id);
    if (vmsOn(engine, host).length === 0) setStatus(host, "maintenance");
  });
  return done({ host: ref(host.id) });
}

function reinstall(request: Request): Reply {
  const host = addressedHost(request);
  const action = request.body("Action");
  request.job(`Installing Host ${host.name}`);
  request.engine.locks.assertFree("install Host", host.id);
  if (!["maintenance", "install_failed", "non_operational"].includes(host.status)) {
    throw conflict("Cannot install Host. Please move Host to Maintenance mode first.");
  }
  logIn(request.engine, host, action, "install");
  // Unlike an add, this leaves the host in maintenance unless asked.
  install(request, host, {
    activate: action.activate ?? request.flag("activate"),
    reboot: action.reboot ?? request.flag("reboot", true),
  });
  return done({ host: ref(host.id) });
}

function routes(router: Router): void {
  router.action("hosts/:host/activate", activateHost);
  router.action("hosts/:host/deactivate", deactivate);
  router.action("hosts/:host/install", reinstall);
  router.action("hosts/:host/refresh", (request) => {
    const host = addressedHost(request);
    request.engine.locks.assertFree("refresh Host capabilities", host.id);
    adoptRunningNetworks(request.engine, host);
    return done({ host: ref(host.id) });
  });
}

export const part: Part = { routes };
