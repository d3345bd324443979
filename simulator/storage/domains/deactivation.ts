/** What keeps a domain from going into maintenance. */
import type { StorageDomainStatus } from "../../../model";
import { conflict, type Engine } from "../../core";
import { dataCenterOfCluster, domainsOf, domainStatus } from "../../inventory/infrastructure/queries";
import type { DomainRecord } from "../../inventory/infrastructure/records";
import { workloads } from "../../inventory/infrastructure/tables";
import { namesOf } from "../../inventory/rules";
import { wrongStatus } from "./view";

const IN_PROCESS: StorageDomainStatus[] = ["locked", "preparing_for_maintenance", "activating", "detaching"];

function checkOtherDomains(engine: Engine, master: DomainRecord, dataCenterId: string): void {
  const others = domainsOf(engine, dataCenterId).filter((other) => other !== master);
  const active = others.filter((other) => domainStatus(engine, other, dataCenterId) === "active");
  if (active.length > 0 && active.every(({ type }) => type !== "data")) {
    throw conflict(
      "Cannot deactivate a Master Storage Domain while there are active non-data domains in the Data Center.\n-Please deactivate all the non-data domains first.",
    );
  }
  if (others.some((other) => IN_PROCESS.includes(domainStatus(engine, other, dataCenterId)))) {
    throw conflict(
      "You are trying to deactivate a Master storage domain while there are locked domains in the Data Center. Please wait for the operations on those domains to finish first.",
    );
  }
}

function checkVms(engine: Engine, domain: DomainRecord, dataCenterId: string): void {
  const running = workloads(engine)
    .vms()
    .filter((vm) => vm.status !== "down" && vm.status !== "suspended")
    .filter((vm) => dataCenterOfCluster(engine, vm.clusterId)?.id === dataCenterId);
  if (running.some((vm) => vm.domainIds.includes(domain.id))) {
    throw conflict(
      'Cannot deactivate Storage. VMs in a state other than "Down" or "Suspended" were detected.\n-Please ensure all VMs associated with this Storage Domain are stopped and in the Down or Suspended state first.',
    );
  }
  const leasing = running.filter((vm) => vm.leaseDomainId === domain.id);
  if (leasing.length > 0) {
    throw conflict(
      `Cannot deactivate domain, the domain contains leases for the following running VMs: ${namesOf(leasing)}`,
    );
  }
  const reading = running.filter(({ isoFile = "" }) => domain.volume.files.includes(isoFile));
  if (reading.length > 0) {
    throw conflict(
      `Cannot deactivate Storage. The Storage Domain has ISO image(s) attached to the following VM(s): ${namesOf(reading)}.`,
    );
  }
}

function checkTasks(engine: Engine, domain: DomainRecord, dataCenterId: string): void {
  const disks = workloads(engine).disks();
  if (disks.some((disk) => disk.transferring && disk.domainIds.includes(domain.id))) {
    throw conflict("Cannot deactivate Storage. Please pause or cancel all active disk uploads and downloads first.");
  }
  const watched = (domain.master ? domainsOf(engine, dataCenterId) : [domain]).map(({ id }) => id);
  const tasks = new Set(
    disks.flatMap(({ task, domainIds }) => (task && domainIds.some((id) => watched.includes(id)) ? task : [])),
  );
  if (domain.type === "data" && engine.hostFailures.fails("uploadOvf", domain.name, domain.id))
    tasks.add("UploadStream");
  if (tasks.size === 0) return;
  const start = domain.master
    ? "Cannot deactivate Master Data Domain while there are running tasks on its Data Center."
    : "Cannot deactivate Storage while there are running tasks on this Storage.";
  throw conflict(
    `${start}\n-Tasks running: ${[...tasks].join(", ")}\n-Please wait until tasks will finish and try again.`,
  );
}

export function checkDeactivation(engine: Engine, domain: DomainRecord, dataCenterId: string): void {
  const status = domainStatus(engine, domain, dataCenterId);
  if (status !== "active" && status !== "inactive") throw wrongStatus("deactivate", status);
  if (domain.master) checkOtherDomains(engine, domain, dataCenterId);
  checkVms(engine, domain, dataCenterId);
  checkTasks(engine, domain, dataCenterId);
}
