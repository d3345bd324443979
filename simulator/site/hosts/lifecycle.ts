/** A host's way from status to status. */
import type { HostStatus } from "../../../model";
import { logEvent, newId, type Engine, type EventEntry, type Operation, type Request } from "../../core";
import { vmsOn } from "../../inventory/infrastructure/hosts";
import { hostCpuType, hostFits, vendorOf } from "../../inventory/infrastructure/levels";
import { hostHasNetwork, networksOfCluster } from "../../inventory/infrastructure/queries";
import type { ClusterRecord, HostRecord } from "../../inventory/infrastructure/records";
import { clusters, workloads } from "../../inventory/infrastructure/tables";
import { namesOf } from "../../inventory/rules";
import { adoptRunningNetworks, configureManagementNetwork } from "../../network/host-networking/configuration";
import { defaultBiosType } from "../clusters/settings";

const INSTALL = { name: "installHost", seconds: 120 };
const REBOOT = { name: "rebootHost", seconds: 60 };
const LEARN_HARDWARE = { name: "learnHardware", seconds: 0.5 };
const ACTIVATE = { name: "activateHost", seconds: 3 };

export function about(engine: Engine, { id, name, clusterId }: HostRecord): Partial<EventEntry> {
  return { host: { id, name }, cluster: { id: clusterId, name: clusters(engine).get(clusterId)?.name } };
}

export function setStatus(host: HostRecord, status: HostStatus, detail?: string): void {
  host.pending?.cancel();
  Object.assign(host, { status, statusDetail: detail, pending: undefined });
}

/** Shows a status for as long as an operation takes. */
export function passThrough(
  engine: Engine,
  host: HostRecord,
  status: HostStatus,
  work: Operation,
  then: () => void,
): void {
  setStatus(host, status);
  host.pending = engine.clock.after(work, then);
}

function makeNonOperational(engine: Engine, host: HostRecord, detail: string, code: number, description: string): void {
  setStatus(host, "non_operational", detail);
  const subject = about(engine, host);
  const reason: EventEntry = { ...subject, code, description, severity: "warning", user: { name: "SYSTEM" } };
  // The command that sets the status logs the reason, and so does the monitoring that asked for it.
  logEvent(engine, { ...reason, correlation_id: newId().slice(0, 8) });
  logEvent(engine, { ...subject, code: 13, description: `Status of host ${host.name} was set to NonOperational.` });
  logEvent(engine, { ...reason, correlation_id: newId().slice(0, 8) });
}

function takeCpuFromHost(engine: Engine, cluster: ClusterRecord): void {
  const cpu = hostCpuType(engine, cluster.version);
  if (cluster.cpuType !== "" || !cpu) return;
  Object.assign(cluster, { cpuType: cpu.name, architecture: cpu.architecture });
  cluster.biosType ??= defaultBiosType(cluster);
}

function learnHardware(engine: Engine, host: HostRecord): void {
  if (host.known !== "nothing") return;
  host.known = "cpu";
  engine.clock.after(LEARN_HARDWARE, () => (host.known = "hardware"));
  configureManagementNetwork(engine, host);
}

/** The monitoring's verdict on a host that answers. Required networks count here, and at no other time. */
function judge(engine: Engine, host: HostRecord): void {
  const cluster = clusters(engine).require(host.clusterId);
  learnHardware(engine, host);
  adoptRunningNetworks(engine, host);
  takeCpuFromHost(engine, cluster);
  const lacking = networksOfCluster(engine, cluster.id).filter(
    (network) => network.assignments.get(cluster.id)?.required && !hostHasNetwork(host, network),
  );
  if (!hostFits(engine, cluster)) {
    const model = cluster.cpuType.replace(/^(Secure )?\w+ | Family$/g, "").replaceAll(" ", "-");
    const features = `model_${model}${vendorOf(cluster.cpuType) === "AMD" ? ", svm" : ""}`;
    const text = `Host ${host.name} moved to Non-Operational state as host does not meet the cluster's minimum CPU level. Missing CPU features : ${features}`;
    makeNonOperational(engine, host, "cpu_type_incompatible_with_cluster", 515, text);
  } else if (lacking.length > 0) {
    const text = `Host ${host.name} does not comply with the cluster ${cluster.name} networks, the following networks are missing on host: '${namesOf(lacking)}'`;
    makeNonOperational(engine, host, "network_unreachable", 519, text);
  } else {
    setStatus(host, "up");
    engine.clock.after(LEARN_HARDWARE, () => (host.wasUp = true));
    if (cluster.settings.fips_mode === "undefined") cluster.settings = { ...cluster.settings, fips_mode: "disabled" };
    logEvent(engine, { ...about(engine, host), code: 13, description: `Status of host ${host.name} was set to Up.` });
  }
}

export function activate(engine: Engine, host: HostRecord, status: HostStatus = "unassigned"): void {
  passThrough(engine, host, status, ACTIVATE, () => {
    if (!engine.hostFailures.fails("activateHost", host.name, host.id, host.address)) return judge(engine, host);
    setStatus(host, "non_responsive");
    const description = `Host ${host.name} is non responsive.`;
    logEvent(engine, { ...about(engine, host), code: 12, description, severity: "error" });
  });
}

export function install(request: Request, host: HostRecord, options: { activate: boolean; reboot: boolean }): void {
  const { engine } = request;
  const subject = about(engine, host);
  const finish = (): void => {
    if (options.activate) return activate(engine, host, "initializing");
    learnHardware(engine, host);
    setStatus(host, "maintenance");
  };
  passThrough(engine, host, "installing", INSTALL, () => {
    if (engine.hostFailures.fails("installHost", host.name, host.id, host.address)) {
      setStatus(host, "install_failed");
      const description = `Host ${host.name} installation failed. Task Install ovirt-host package failed to execute. Please check logs for more details.`;
      return request.event({ ...subject, code: 505, description, severity: "error" });
    }
    host.installed = true;
    request.event({ ...subject, code: 504, description: `Host ${host.name} installed` });
    if (options.reboot) passThrough(engine, host, "reboot", REBOOT, finish);
    else finish();
  });
}

/** Takes the power away. VMs die, and network changes that were never committed are lost. */
export function cutPower(engine: Engine, host: HostRecord): void {
  for (const vm of vmsOn(engine, host)) workloads(engine).powerOff(vm.id);
  host.machine.running = structuredClone(host.machine.saved);
  setStatus(host, "down");
}

export function boot(engine: Engine, host: HostRecord, intoMaintenance: boolean): void {
  passThrough(engine, host, "reboot", REBOOT, () => {
    if (!intoMaintenance) return activate(engine, host, "initializing");
    adoptRunningNetworks(engine, host);
    setStatus(host, "maintenance");
  });
}
