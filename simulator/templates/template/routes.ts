import type { DiskAttachment, Nic, Template } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  href,
  list,
  ok,
  ref,
  search,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
  type SearchFields,
} from "../../core";
import { tagNamesOf } from "../../grouping/tag";
import { disksOf } from "../../inventory/disks/tables";
import { dataCenterOfCluster } from "../../inventory/infrastructure/queries";
import { clusters } from "../../inventory/infrastructure/tables";
import { assertDisksUnlocked } from "../../inventory/vms/guards";
import { OPERATING_SYSTEMS } from "../../inventory/vms/operating-systems";
import type { NicRecord, Settings, TemplateRecord } from "../../inventory/vms/records";
import { addressed, templateOf } from "../../inventory/vms/requests";
import { templates, versionsOf, vms } from "../../inventory/vms/tables";
import { assertNothingRestsOn, removeDisksLater } from "../../storage/disks/remove";
import { renderAttachment } from "../../storage/disks/render";
import { assertDomainsActive } from "../../storage/disks/rules";
import { consoleRoutes, watchdogRoutes, type DeviceOwner } from "../../vm/devices/consoles-and-watchdogs";
import { overlayNic, renderNic, validateNic } from "../../vm/devices/nics";
import { renderDevices, renderSettings } from "../../vm/render-settings";
import { applySettings } from "../../vm/settings";
import { validateMemory, validateSettings, withHostIds } from "../../vm/validation";
import { addTemplate, assertTemplateNameFree, assertTemplateTexts } from "./add";

const PATH = "templates/:template";

export function renderTemplate(template: TemplateRecord, allContent = false): Template {
  return {
    ...renderSettings(template.settings),
    ...(allContent && renderDevices(template.settings)),
    id: template.id,
    status: template.status,
    cluster: ref(template.clusterId),
    creation_time: template.creationTime,
    version: {
      version_name: template.versionName,
      version_number: template.versionNumber,
      base_template: { id: template.baseTemplateId },
    },
  };
}

/** At its own address a template shows the opposite of whether it has a sound card. */
function renderAlone(template: TemplateRecord, allContent: boolean): Template {
  const shown = renderTemplate(template, allContent);
  return allContent ? { ...shown, soundcard_enabled: !shown.soundcard_enabled } : shown;
}

function canKeepTpm({ osType, biosType }: Settings): boolean {
  return OPERATING_SYSTEMS.get(osType)?.tpm_support !== "unsupported" && !biosType?.endsWith("sea_bios");
}

function searchFields(engine: Engine): SearchFields<TemplateRecord> {
  return {
    _vmt_id: { uuid: ({ id }) => id },
    name: ({ settings }) => settings.name,
    description: ({ settings }) => settings.description,
    comment: ({ settings }) => settings.comment,
    version_name: ({ versionName }) => versionName,
    status: { enum: "TemplateStatus", of: ({ status }) => status },
    cluster: ({ clusterId }) => clusters(engine).get(clusterId)?.name,
    datacenter: ({ clusterId }) => dataCenterOfCluster(engine, clusterId)?.name,
    tag: ({ id }) => tagNamesOf(engine, id),
  };
}

function update(request: Request): Reply {
  const { engine } = request;
  const action = "edit Template";
  const [template, sent] = [templateOf(request), withHostIds(engine, request.body("Template"))];
  const old = template.settings;
  // The rules see a TPM only if the update mentions it.
  const settings = applySettings({ ...old, tpm: false }, sent);
  // The cluster is taken by id only.
  const clusterId = template.clusterId && (sent.cluster?.id ?? template.clusterId);
  const cluster = clusters(engine).get(clusterId);
  assertTemplateTexts(action, settings, sent.version?.version_name);
  engine.locks.assertFree(action, template.id);
  if (template.status === "locked") throw conflict("Template is currently locked (temporarily).");
  if (settings.name !== old.name) {
    if (template.baseTemplateId !== template.id) {
      throw badRequest("Cannot update the name of Sub-Templates, Only the Version name can be updated.");
    }
    assertTemplateNameFree(engine, action, settings.name, template.clusterId);
  }
  if (clusterId && !cluster) throw badRequest(`Cannot ${action}. The relevant Cluster doesn't exist.`);
  if (cluster) validateMemory(action, settings, (settings.customCompatibilityVersion ?? cluster.version).minor);
  // Unlike a VM's, a template's CPU profile does not follow it to another cluster.
  if (cluster) validateSettings(engine, action, settings, cluster, { ...old, cpuProfileId: undefined });
  const tpm = sent.tpm_enabled ?? (old.tpm && canKeepTpm(settings));
  templates(engine).put(Object.assign(template, { settings: { ...settings, tpm }, clusterId }));
  template.versionName = sent.version?.version_name ?? template.versionName;
  for (const version of versionsOf(engine, template.id))
    version.settings = { ...version.settings, name: settings.name };
  return ok("Template", renderAlone(template, true));
}

function remove(request: Request): Reply {
  const { engine } = request;
  const action = "remove Template";
  const template = templateOf(request);
  const { id, settings } = template;
  const own = disksOf(engine, template);
  const job = request.job(`Removing Template ${settings.name}`);
  engine.locks.assertFree(action, id);
  if (!template.clusterId) throw badRequest(`Cannot ${action}. The relevant Cluster doesn't exist.`);
  if (template.status === "locked") throw conflict("Template is currently locked (temporarily).");
  if (settings.deleteProtected) {
    throw conflict(
      `Cannot ${action}. Delete protection is enabled. In order to delete, disable Delete protection first.`,
    );
  }
  const users = vms(engine)
    .by("template", id)
    .map((vm) => vm.settings.name);
  if (users.length > 0) {
    throw conflict(`Cannot delete Template. Template is being used by the following VMs: ${users.join(",")}.`);
  }
  assertNothingRestsOn(engine, action, own);
  assertDisksUnlocked(action, own);
  assertDomainsActive(engine, action, own);
  const later = versionsOf(engine, id).filter((version) => version !== template);
  for (const version of later) version.baseTemplateId = later[0]?.id ?? version.id;
  template.status = "locked";
  const release = engine.locks.hold(id, `Template ${settings.name} (${id}) is being removed.`);
  job.hold();
  removeDisksLater(engine, own, () => {
    release();
    templates(engine).delete(id);
    job.finish();
    const description = `Removal of Template ${settings.name} has been completed.`;
    request.event({ code: 251, description, template: { id, name: settings.name } });
  });
  return done();
}

function attachmentRoutes(router: Router): void {
  const all = (request: Request): DiskAttachment[] => {
    const id = request.param("template");
    return (templates(request.engine).get(id)?.attachments ?? []).map((attachment) => ({
      ...renderAttachment(attachment, id),
      href: href("templates", id, "diskattachments", attachment.diskId),
      template: { id },
    }));
  };
  router.get(`${PATH}/diskattachments`, (request) => list("DiskAttachment", all(request)));
  router.get(`${PATH}/diskattachments/:disk`, (request) =>
    ok("DiskAttachment", addressed(request, "disk", all(request))),
  );
}

function nicRoutes(router: Router): void {
  const one = (request: Request): NicRecord => addressed(request, "nic", templateOf(request).nics);
  const view = (request: Request, nic: NicRecord): Nic => renderNic(nic, request.param("template"), "templates");
  const save = (request: Request, old?: NicRecord): NicRecord => {
    const template = templateOf(request);
    const nic = { ...overlayNic(old, request.body("Nic")), mac: undefined };
    validateNic(request.engine, old ? "edit" : "add", template, nic);
    template.nics = [...template.nics.filter((other) => other !== old), nic];
    return nic;
  };
  router.get(`${PATH}/nics`, (request) =>
    list(
      "Nic",
      templateOf(request).nics.map((nic) => view(request, nic)),
    ),
  );
  router.post(`${PATH}/nics`, (request) => created("Nic", view(request, save(request))));
  router.get(`${PATH}/nics/:nic`, (request) => ok("Nic", view(request, one(request))));
  router.put(`${PATH}/nics/:nic`, (request) => ok("Nic", view(request, save(request, one(request)))));
  router.delete(`${PATH}/nics/:nic`, (request) => {
    const [template, doomed] = [templateOf(request), one(request)];
    template.nics = template.nics.filter((nic) => nic !== doomed);
    return done();
  });
}

function routes(router: Router): void {
  router.get("templates", (request) => {
    const newestFirst = templates(request.engine).all().reverse();
    const found = search(request, newestFirst, searchFields(request.engine));
    return list(
      "Template",
      found.map((template) => renderTemplate(template, request.allContent)),
    );
  });
  router.get("storagedomains/:domain/templates", (request) => {
    const { engine } = request;
    const isThere = (template: TemplateRecord): boolean =>
      disksOf(engine, template).some(({ domainIds }) => domainIds.includes(request.param("domain")));
    const found = request.flag("unregistered") ? [] : templates(engine).filter(isThere);
    return list(
      "Template",
      found.map((template) => renderTemplate(template)),
    );
  });
  router.post("templates", (request) =>
    created("Template", renderTemplate(addTemplate(request, request.body("Template")), true)),
  );
  router.get(PATH, (request) => ok("Template", renderAlone(templateOf(request), request.allContent)));
  router.put(PATH, update);
  router.delete(PATH, remove);
  attachmentRoutes(router);
  nicRoutes(router);
  const owner: DeviceOwner = {
    path: PATH,
    find: templateOf,
    reference: (request) => ({ template: { id: request.param("template") } }),
  };
  consoleRoutes(router, owner);
  watchdogRoutes(router, owner);
}

export const part: Part = { routes };
