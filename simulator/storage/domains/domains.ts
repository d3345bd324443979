/** Storage domains at the top level: reading, editing and removing them. */
import type { File } from "../../../model";
import {
  badRequest,
  conflict,
  done,
  Fault,
  isUuid,
  list,
  missing,
  ok,
  ref,
  search,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import {
  dataCenterIdOfDomain,
  dataCenterStatus,
  domainsOf,
  domainStatus,
  isBlock,
  spmOf,
} from "../../inventory/infrastructure/queries";
import type { DomainRecord } from "../../inventory/infrastructure/records";
import { dataCenters, domains, hosts } from "../../inventory/infrastructure/tables";
import { resolve } from "../../inventory/rules";
import { addDomain } from "./add";
import { claimLuns, unitsOf } from "./luns";
import { forget, format, handOverMaster, heirOf } from "./membership";
import { checkDomain, settingsAfter } from "./settings";
import { addressedDomain, domainView, inaccessible, wrongStatus } from "./view";

/** Address, path and mount options belong to the connection, and are ignored here. */
function update(request: Request): Reply {
  const { engine } = request;
  const domain = addressedDomain(request);
  const body = request.body("StorageDomain");
  const next = { ...domain, name: body.name ?? domain.name, settings: settingsAfter(domain.settings, body) };
  const status = domainStatus(engine, domain);
  const dataCenterId = dataCenterIdOfDomain(domain);
  engine.locks.assertFree("edit Storage", domain.id);
  const fixed = [
    [body.storage_format, domain.format],
    [body.type, domain.type],
    [body.storage?.type, domain.storageType],
  ];
  if (fixed.some(([sent, stored]) => (sent ?? stored) !== stored)) {
    throw badRequest(
      "Cannot edit Storage. Can only update the following fields: name, description, comment, wipe after delete, low space threshold, and critical space threshold.",
    );
  }
  if (next.name !== domain.name) {
    if (status !== "active") throw wrongStatus("edit", status);
    if (dataCenterStatus(engine, dataCenterId) !== "up") {
      throw conflict("Cannot edit Storage. Unknown Data Center status.");
    }
  }
  checkDomain(engine, next, "edit");
  const grows = isBlock(domain) && unitsOf(body.storage).some(({ id = "" }) => !domain.volume.lunIds.includes(id));
  if (grows && body.storage) {
    const spm = spmOf(engine, dataCenterId);
    if (status !== "active" || !spm) throw wrongStatus("extend", status);
    claimLuns(engine, spm, domain, body.storage);
  }
  Object.assign(domain, next);
  domain.volume.name = domain.name;
  return ok("StorageDomain", domainView(request, domain));
}

function destroy(engine: Engine, domain: DomainRecord): void {
  for (const dataCenterId of domain.statuses.keys()) {
    if (domainStatus(engine, domain, dataCenterId) === "active") throw wrongStatus("destroy", "active");
    if (domain.master && domainsOf(engine, dataCenterId).length > 1 && !heirOf(engine, domain, dataCenterId)) {
      throw conflict(
        "Cannot destroy the master Storage Domain from the Data Center without another active Storage Domain to take its place.\n-Either activate another Storage Domain in the Data Center, or remove the Data Center.\n-If you have problems with the master Data Domain, consider following the recovery process described in the documentation, or contact your system administrator.",
      );
    }
    handOverMaster(engine, domain, dataCenterId);
  }
  forget(engine, domain);
}

function remove(request: Request): Reply {
  const { engine } = request;
  const domain = addressedDomain(request);
  const named = request.query("host");
  if (!request.flag("destroy") && !named) throw new Fault(400, "host parameter is missing");
  request.job(`Removing Storage Domain ${domain.name}`);
  engine.locks.assertFree("remove Storage", domain.id);
  if (request.flag("destroy") || !named) {
    destroy(engine, domain);
    return done();
  }
  const host = resolve(hosts(engine).all(), isUuid(named) ? { id: named } : { name: named }, "Host");
  const formats = request.flag("format");
  if (domain.statuses.size > 0) throw inaccessible("remove");
  if (host.status !== "up") throw conflict(`Cannot remove Storage. Host ${host.name} is not up.`);
  if (formats && domain.volume.dataCenterId) {
    throw conflict(
      "Cannot remove Storage.\n The Storage Domain metadata indicates it is already attached to a Data Center hence cannot be formatted.\n To remove the Storage Domain one should either remove it without the format option or attach it to an existing Data Center, detach it, and try again.",
    );
  }
  forget(engine, domain);
  if (formats) format(engine, domain.volume);
  return done();
}

function filesOf(request: Request): File[] {
  const domain = addressedDomain(request);
  const readable = [...domain.statuses.keys()].some((id) => domainStatus(request.engine, domain, id) === "active");
  return (readable ? domain.volume.files : []).map((name) => ({ id: name, name, storage_domain: ref(domain.id) }));
}

function routes(router: Router): void {
  router.get("storagedomains", (request) => {
    const { engine } = request;
    const datacenter = (row: DomainRecord): (string | undefined)[] =>
      [...row.statuses.keys()].map((id) => dataCenters(engine).get(id)?.name);
    const found = search(request, domains(engine).all(), {
      name: (row) => row.name,
      description: (row) => row.settings.description,
      comment: (row) => row.settings.comment,
      type: { enum: "StorageType", of: (row) => row.storageType },
      status: { enum: "StorageDomainStatus", of: (row) => domainStatus(engine, row) },
      datacenter,
      "datacenter.name": datacenter,
    });
    return list(
      "StorageDomain",
      found.map((row) => domainView(request, row)),
    );
  });
  router.post("storagedomains", addDomain);
  router.get("storagedomains/:domain", (request) => ok("StorageDomain", domainView(request, addressedDomain(request))));
  router.put("storagedomains/:domain", update);
  router.delete("storagedomains/:domain", remove);
  router.action("storagedomains/:domain/isattached", (request) =>
    done({ is_attached: addressedDomain(request).volume.dataCenterId !== undefined }),
  );
  router.get("storagedomains/:domain/files", (request) => list("File", filesOf(request)));
  router.get("storagedomains/:domain/files/:file", (request) => {
    const file = filesOf(request).find(({ id }) => id === request.param("file"));
    if (!file) throw missing();
    return ok("File", file);
  });
}

export const part: Part = { routes };
