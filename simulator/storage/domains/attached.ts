/** Storage domains within a data center: attaching, activating, deactivating and detaching. */
import type { StorageDomainStatus } from "../../../model";
import {
  conflict,
  created,
  done,
  href,
  incomplete,
  list,
  missing,
  ok,
  type Engine,
  type Fault,
  type Operation,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import { storageFormatOf } from "../../inventory/infrastructure/levels";
import { dataCenterStatus, domainsOf, domainStatus, hasHostUp, masterOf } from "../../inventory/infrastructure/queries";
import type { DataCenterRecord, DomainRecord } from "../../inventory/infrastructure/records";
import { dataCenters, domains } from "../../inventory/infrastructure/tables";
import { isReference, resolve } from "../../inventory/rules";
import { checkDeactivation } from "./deactivation";
import { checkVmsCanLeave, detach, handOverMaster, join } from "./membership";
import { addressedDomain, attachedView, inaccessible, wrongStatus } from "./view";

interface Attached {
  engine: Engine;
  dataCenter: DataCenterRecord;
  domain: DomainRecord;
}

function addressed(request: Request): Attached {
  const { engine } = request;
  const dataCenter = dataCenters(engine).require(request.param("dataCenter"));
  const domain = addressedDomain(request);
  if (!domain.statuses.has(dataCenter.id)) throw missing();
  return { engine, dataCenter, domain };
}

function masterNotActive(action: string): Fault {
  return conflict(
    `Failed to ${action} Storage due to an error on the Data Center master Storage Domain.\n-Please activate the master Storage Domain first.`,
  );
}

function checkHostUp({ engine, dataCenter }: Attached, action: string): void {
  if (hasHostUp(engine, dataCenter.id)) return;
  throw conflict(`Cannot ${action} Storage. There is no active Host in the Data Center.`);
}

function checkMasterActive({ engine, dataCenter, domain }: Attached, action: string): void {
  const master = masterOf(engine, dataCenter.id);
  if (master && !domain.master && domainStatus(engine, master) !== "active") throw masterNotActive(action);
}

/** Blocks, with the domain locked and showing a passing status. */
async function work(
  { engine, dataCenter, domain }: Attached,
  status: StorageDomainStatus,
  task: Operation,
): Promise<void> {
  const release = engine.locks.hold(domain.id);
  domain.statuses.set(dataCenter.id, status);
  await engine.clock.sleep(task);
  release();
}

function checkAttach(attached: Attached): void {
  const { engine, dataCenter, domain } = attached;
  if (domain.statuses.has(dataCenter.id) || (domain.type !== "iso" && domain.statuses.size > 0)) {
    throw inaccessible("attach");
  }
  checkHostUp(attached, "attach");
  if (domain.type !== "data" && dataCenterStatus(engine, dataCenter.id) === "uninitialized") {
    throw conflict("Cannot attach Storage Domain.\n-Please attach Data Domain to the Data Center first.");
  }
  checkMasterActive(attached, "attach");
  if (domain.type !== "data" && domainsOf(engine, dataCenter.id).some(({ type }) => type === domain.type)) {
    throw conflict(
      `Cannot attach more than one ${domain.type === "iso" ? "ISO" : "Import/Export"} Storage Domain to the same Data Center. If you want to use a newly created Domain, detach the existing attached Domain and attach the new one.`,
    );
  }
  if (domain.format > storageFormatOf(dataCenter.version)) {
    throw conflict(`Cannot attach Storage. Storage Domain format ${domain.format.toUpperCase()} is illegal.`);
  }
}

async function attach(request: Request): Promise<Reply> {
  const { engine } = request;
  const body = request.body("StorageDomain");
  if (!isReference(body)) throw incomplete("StorageDomain", "id|name", "add");
  const dataCenter = dataCenters(engine).require(request.param("dataCenter"));
  const domain = resolve(domains(engine).all(), body, "Storage Domain");
  const attached = { engine, dataCenter, domain };
  request.job(`Attaching Storage Domain ${domain.name} to Data Center ${dataCenter.name}`);
  engine.locks.assertFree("attach Storage", domain.id);
  checkAttach(attached);
  // Nothing locks the data center, so every attach that begins while it is uninitialized makes a master.
  const first = !masterOf(engine, dataCenter.id);
  await work(attached, "locked", { name: "attachDomain", seconds: 3 });
  join(domain, dataCenter, first);
  // An activation that fails is not reported.
  if (engine.hostFailures.fails("activateDomain", domain.name, domain.id)) {
    domain.statuses.set(dataCenter.id, "maintenance");
  }
  return created("StorageDomain", attachedView(request, domain, dataCenter.id));
}

function actionDone({ dataCenter, domain }: Attached): Reply {
  const place = href("datacenters", dataCenter.id, "storagedomains", domain.id);
  const data_center = { id: dataCenter.id };
  return done({ storage_domain: { id: domain.id, href: place, data_center, data_centers: [data_center] } });
}

async function activate(request: Request): Promise<Reply> {
  const attached = addressed(request);
  const { engine, dataCenter, domain } = attached;
  const status = domainStatus(engine, domain, dataCenter.id);
  request.job(`Activating Storage Domain ${domain.name} on Data Center ${dataCenter.name}`);
  engine.locks.assertFree("activate Storage", domain.id);
  if (status === "active") throw wrongStatus("activate", status);
  checkHostUp(attached, "activate");
  checkMasterActive(attached, "activate");
  await work(attached, "activating", { name: "activateDomain", seconds: 1 });
  const fails = engine.hostFailures.fails("activateDomain", domain.name, domain.id);
  domain.statuses.set(dataCenter.id, fails ? "inactive" : "active");
  return actionDone(attached);
}

/** Answers before the work is done. A failure shows only in that the domain becomes active again. */
function deactivate(request: Request): Reply {
  const attached = addressed(request);
  const { engine, dataCenter, domain } = attached;
  const job = request.job(`Deactivating Storage Domain ${domain.name} in Data Center ${dataCenter.name}`);
  engine.locks.assertFree("deactivate Storage", domain.id);
  checkDeactivation(engine, domain, dataCenter.id);
  job.hold();
  const release = engine.locks.hold(domain.id);
  const subject = { storage_domain: { id: domain.id, name: domain.name } };
  const end = (status: StorageDomainStatus): void => {
    domain.statuses.set(dataCenter.id, status);
    release();
    if (status === "maintenance") return job.finish();
    job.fail();
    const description = `Failed to deactivate Storage Domain ${domain.name} (Data Center ${dataCenter.name}).`;
    request.event({ ...subject, code: 969, description, severity: "error" });
  };
  const disconnect = (): void => {
    if (engine.hostFailures.fails("deactivateDomain", domain.name, domain.id)) return end("active");
    handOverMaster(engine, domain, dataCenter.id);
    if (domain.master) return end("maintenance");
    domain.statuses.set(dataCenter.id, "preparing_for_maintenance");
    engine.clock.after({ name: "deactivateDomain", seconds: 15 }, () => end("maintenance"));
  };
  if (domain.type === "data") {
    domain.statuses.set(dataCenter.id, "locked");
    engine.clock.after({ name: "updateOvfStore", seconds: 10 }, disconnect);
  } else disconnect();
  return actionDone(attached);
}

async function remove(request: Request): Promise<Reply> {
  const attached = addressed(request);
  const { engine, dataCenter, domain } = attached;
  const status = domainStatus(engine, domain, dataCenter.id);
  request.job(`Detaching Storage Domain ${domain.name} from Data Center ${dataCenter.name}`);
  engine.locks.assertFree("detach Storage", domain.id);
  if (status !== "maintenance") throw wrongStatus("detach", status);
  if (domain.master && domainsOf(engine, dataCenter.id).length > 1) {
    throw conflict(
      "Cannot detach the master Storage Domain from the Data Center while there are other storage domains attached to it.\n-Please try to activate another Storage Domain in the Data Center.",
    );
  }
  checkMasterActive(attached, "detach");
  checkHostUp(attached, "detach");
  checkVmsCanLeave(engine, domain, "detach Storage");
  await work(attached, "detaching", { name: "detachDomain", seconds: 1 });
  detach(engine, domain, dataCenter.id);
  return done();
}

function routes(router: Router): void {
  const path = "datacenters/:dataCenter/storagedomains";
  router.get(path, (request) => {
    const dataCenterId = request.param("dataCenter");
    return list(
      "StorageDomain",
      domainsOf(request.engine, dataCenterId).map((domain) => attachedView(request, domain, dataCenterId)),
    );
  });
  router.post(path, attach);
  router.get(`${path}/:domain`, (request) => {
    const { domain, dataCenter } = addressed(request);
    return ok("StorageDomain", attachedView(request, domain, dataCenter.id));
  });
  router.delete(`${path}/:domain`, remove);
  router.action(`${path}/:domain/activate`, activate);
  router.action(`${path}/:domain/deactivate`, deactivate);
}

export const part: Part = { routes };
