import { posix } from "node:path";
import type { Action, Host, Vm } from "../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  entityNotFound,
  href,
  incomplete,
  list,
  newId,
  notSimulated,
  ok,
  type Engine,
  type Operation,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../core";
import { imagesOf } from "../inventory/disks/tables";
import { dataCenterOfCluster, domainStatus } from "../inventory/infrastructure/queries";
import type { DomainRecord, HostRecord } from "../inventory/infrastructure/records";
import { domains, hosts } from "../inventory/infrastructure/tables";
import { nameInUse } from "../inventory/rules";
import { AS_ERROR, vmEvent } from "../inventory/vms/events";
import { assertDisksUsable, assertNotStateless, assertStorageIdle, notDown } from "../inventory/vms/guards";
import type { VmRecord } from "../inventory/vms/records";
import { pending, vmOf } from "../inventory/vms/requests";
import { vms } from "../inventory/vms/tables";
import { renderListedDisk } from "../storage/disks/render";
import { assertDomainActive, assertInDataCenter, findDomain } from "../storage/disks/rules";
import { findCluster } from "../vm/add/register";
import { renderVm } from "../vm/render";
import { archives, discard, pack, store, unpack, type Archive } from "./archives";
import { workFails } from "./records";

const ACTION = "export VM";
const EXPORT: Operation = { name: "exportVm", seconds: 30 };

function routes(router: Router): void {
  router.action("vms/:vm/export", (request) => {
    const sent = request.body("Action");
    return sent.host ? exportOva(request, vmOf(request), sent) : exportToDomain(request, vmOf(request), sent);
  });
  router.get("storagedomains/:domain/vms", (request) => list("Vm", vmsOn(request)));
  router.get("storagedomains/:domain/vms/:vm", (request) => ok("Vm", renderExported(request, archiveOf(request))));
  router.get("storagedomains/:domain/vms/:vm/disks", (request) =>
    list("Disk", archiveOf(request).disks.map(renderListedDisk)),
  );
  router.delete("storagedomains/:domain/vms/:vm", (request) => {
    archives(request.engine).delete(archiveOf(request).id);
    return done();
  });
  router.action("storagedomains/:domain/vms/:vm/import", importFromDomain);
  router.post("externalvmimports", importOva);
}

function domainOf(request: Request): DomainRecord {
  return domains(request.engine).require(request.param("domain"));
}

/** An export domain can be read only while it is active. */
function placeOf(request: Request): string | undefined {
  const domain = domainOf(request);
  return domainStatus(request.engine, domain) === "active" ? domain.volume.id : undefined;
}

function archiveOf(request: Request): Archive {
  return archives(request.engine).require(`${placeOf(request)}/${request.param("vm")}`);
}

function vmsOn(request: Request): Vm[] {
  const { engine } = request;
  const { id, type } = domainOf(request);
  if (type === "export")
    return archives(engine)
      .by("place", placeOf(request))
      .map((archive) => renderExported(request, archive));
  if (request.flag("unregistered")) return [];
  const users = vms(engine).filter((vm) => imagesOf(engine, vm).some(({ domainIds }) => domainIds.includes(id)));
  return users.map((vm) => renderVm(engine, vm));
}

function renderExported(request: Request, { vm }: Archive): Vm {
  const { id } = domainOf(request);
  return { ...renderVm(request.engine, vm), href: href("storagedomains", id, "vms", vm.id), storage_domain: { id } };
}

function findHost(engine: Engine, sent: Host): HostRecord {
  const host = hosts(engine).get(sent.id) ?? hosts(engine).find(({ name }) => name === sent.name);
  if (!host) throw entityNotFound(sent.id ?? sent.name ?? "");
  return host;
}

function exportToDomain(request: Request, vm: VmRecord, sent: Action): Promise<Reply> {
  const { engine } = request;
  const domain = findDomain(engine, sent.storage_domain);
  if (!domain) throw incomplete("Action", "storageDomain.id|name", "export");
  assertDomainActive(engine, ACTION, domain);
  assertInDataCenter(ACTION, domain, dataCenterOfCluster(engine, vm.clusterId)?.id);
  if (domain.type !== "export")
    throw badRequest(`Cannot ${ACTION}. The specified domain '${domain.name}' is not an export domain.`);
  if (!sent.exclusive && archives(engine).get(`${domain.volume.id}/${vm.id}`)) {
    throw conflict(`Cannot ${ACTION}. VM with the same identifier already exists.`);
  }
  const held = archives(engine).by("place", domain.volume.id);
  if (held.some((other) => other.vm.id !== vm.id && other.vm.settings.name === vm.settings.name))
    throw nameInUse("export", "VM");
  if (vm.status !== "down") throw notDown(ACTION);
  const to = `to ${domain.name}`;
  runExport(request, vm, () => pack(engine, vm, domain.volume.id, vm.id), { code: 1150, to });
  return pending(request, sent);
}

function exportOva(request: Request, vm: VmRecord, { host: sentHost = {}, directory, filename }: Action): Reply {
  const { engine } = request;
  const host = findHost(engine, sentHost);
  if (directory === undefined) throw incomplete("Action", "directory", "export");
  if (host.status !== "up") throw conflict(`Cannot ${ACTION}. Operation can be performed only when Host status is Up.`);
  if (dataCenterOfCluster(engine, host.clusterId) !== dataCenterOfCluster(engine, vm.clusterId)) {
    throw conflict(`Cannot ${ACTION}. Proxy host and virtual machine do not reside at the same data center.`);
  }
  if (!posix.isAbsolute(directory)) {
    throw badRequest(
      `Cannot ${ACTION}. Invalid target folder: ${directory} on Host ${host.name}. You may refer to the engine.log file for further details.`,
    );
  }
  assertNotStateless("create Snapshot", vm);
  const path = posix.join(directory, filename || `${vm.settings.name}.ova`);
  const to = `as a Virtual Appliance to path ${path} on Host ${host.name}`;
  runExport(request, vm, () => pack(engine, vm, host.machine.uuid, path), { code: 1224, to });
  return done();
}

/** Each failure's event code follows that of the success. */
function runExport(
  request: Request,
  vm: VmRecord,
  copy: () => Archive,
  { code, to }: { code: number; to: string },
): void {
  const { engine } = request;
  const { name } = vm.settings;
  const job = request.job(`Exporting VM ${name} ${to}`);
  assertStorageIdle(engine, ACTION, vm);
  assertDisksUsable(ACTION, imagesOf(engine, vm));
  const archive = copy();
  const release = engine.locks.hold(vm.id, `VM ${name} is being exported.`);
  job.hold();
  engine.clock.after(EXPORT, () => {
    release();
    if (workFails(request, "exportVm", name, vm.id)) {
      discard(engine, archive);
      vmEvent(request, vm, code + 1, `Failed to export Vm ${name} ${to}`, AS_ERROR);
      return job.fail();
    }
    store(engine, archive);
    vmEvent(request, vm, code, `Vm ${name} was exported successfully ${to}`);
    job.finish();
  });
}

function importFromDomain(request: Request): Promise<Reply> {
  const { engine } = request;
  const sent = request.body("Action");
  const archive = archiveOf(request);
  const domain = findDomain(engine, sent.storage_domain);
  if (!domain) throw incomplete("Action", "storageDomain.id|name", "doImport");
  const twin = sent.clone ? undefined : vms(engine).get(archive.vm.id);
  if (twin) {
    throw conflict(
      `Import VM failed - VM ID already exists in the system. Please remove the VM (${twin.settings.name}) from the system first`,
    );
  }
  const name = (sent.clone && sent.vm?.name) || archive.vm.settings.name;
  unpack(request, archive, {
    cluster: findCluster(engine, sent.cluster),
    domain,
    name,
    id: sent.clone ? undefined : archive.vm.id,
  });
  return pending(request, sent);
}

function importOva(request: Request): Reply {
  const { engine } = request;
  const sent = request.body("ExternalVmImport");
  const domain = findDomain(engine, sent.storage_domain);
  if (!sent.provider || !sent.url || !sent.name || !sent.cluster || !domain) {
    throw incomplete("ExternalVmImport", "provider, url, name, cluster.id|name, storageDomain.id|name", "add");
  }
  if (!sent.url.startsWith("ova://")) throw notSimulated("imports from other hypervisors");
  if (!sent.host) throw badRequest("Cannot import VM. No host specified to serve as proxy.");
  const [cluster, host] = [findCluster(engine, sent.cluster), findHost(engine, sent.host)];
  const archive = archives(engine).get(`${host.machine.uuid}/${posix.normalize(sent.url.slice("ova://".length))}`);
  if (!archive) throw badRequest("General Exception");
  // The engine starts the import as a command without a parent, which gets a new correlation id.
  const correlationId = newId().slice(0, 8);
  const { id } = unpack(request, archive, { cluster, domain, name: sent.vm?.name ?? sent.name, correlationId });
  const places = { cluster: { id: cluster.id }, storage_domain: { id: domain.id }, host: { id: host.id } };
  return created("ExternalVmImport", { ...sent, ...places, password: undefined, vm: { id } });
}

export const part: Part = { routes };
