import type { NetworkFilterParameter, Nic, ReportedDevice } from "../../../model";
import {
  badRequest,
  bare,
  created,
  done,
  Fault,
  href,
  list,
  mandatory,
  newId,
  ok,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import type { NicRecord, VmRecord } from "../../inventory/vms/records";
import { addressed, vmOf } from "../../inventory/vms/requests";
import { vms } from "../../inventory/vms/tables";
import { reportedDevices } from "../guest";
import { unlessEmpty } from "../render-settings";
import { removeNic, renderNic, saveNic } from "./nics";

const PATH = "vms/:vm/nics/:nic";

function nicOf(request: Request): NicRecord {
  return addressed(request, "nic", vmOf(request).nics);
}

function devicesOf(request: Request, vm: VmRecord | undefined, nic?: NicRecord): ReportedDevice[] {
  if (!vm) return [];
  return reportedDevices(request.engine, vm)
    .filter(({ mac }) => !nic || mac?.address === nic.mac)
    .map((device) => ({ ...device, href: href("vms", vm.id, "reporteddevices", device.id ?? "") }));
}

function view(request: Request, vm: VmRecord, nic: NicRecord): Nic {
  return { ...renderNic(nic, vm.id), reported_devices: unlessEmpty(devicesOf(request, vm, nic)) };
}

/** Unlike most actions, these answer a refusal with a bare fault. */
function setPlugged(request: Request, plugged: boolean): Reply {
  try {
    saveNic(request, vmOf(request), nicOf(request), { plugged });
  } catch (error) {
    throw error instanceof Fault ? bare(error) : error;
  }
  return done();
}

function filterParameterRoutes(router: Router): void {
  const path = `${PATH}/networkfilterparameters`;
  const all = (request: Request): NetworkFilterParameter[] => (nicOf(request).filterParameters ??= []);
  const one = (request: Request): NetworkFilterParameter => addressed(request, "parameter", all(request));
  router.get(path, (request) => list("NetworkFilterParameter", all(request)));
  router.post(path, (request) => {
    const { name, value } = request.body("NetworkFilterParameter");
    if (name === undefined) throw mandatory("parameter.name");
    const parameter = { id: newId(), name, value };
    nicOf(request).filterParameters = [...all(request), parameter];
    return created("NetworkFilterParameter", parameter);
  });
  router.get(`${path}/:parameter`, (request) => ok("NetworkFilterParameter", one(request)));
  router.put(`${path}/:parameter`, (request) =>
    ok("NetworkFilterParameter", Object.assign(one(request), request.body("NetworkFilterParameter"))),
  );
  router.delete(`${path}/:parameter`, (request) => {
    const doomed = one(request);
    nicOf(request).filterParameters = all(request).filter((parameter) => parameter !== doomed);
    return done();
  });
}

function routes(router: Router): void {
  const anyVm = (request: Request): VmRecord | undefined => vms(request.engine).get(request.param("vm"));
  const save = (request: Request, old?: NicRecord): Nic =>
    view(request, vmOf(request), saveNic(request, vmOf(request), old, request.body("Nic")));
  router.get("vms/:vm/nics", (request) => {
    const vm = anyVm(request);
    return list("Nic", vm?.nics.map((nic) => view(request, vm, nic)) ?? []);
  });
  router.post("vms/:vm/nics", (request) => {
    if (!anyVm(request)) throw badRequest("Cannot add Interface. VM is not found.");
    return created("Nic", save(request));
  });
  router.get(PATH, (request) => ok("Nic", view(request, vmOf(request), nicOf(request))));
  router.put(PATH, (request) => ok("Nic", save(request, nicOf(request))));
  router.delete(PATH, (request) => {
    removeNic(request, vmOf(request), nicOf(request));
    return done();
  });
  router.action(`${PATH}/activate`, (request) => setPlugged(request, true));
  router.action(`${PATH}/deactivate`, (request) => setPlugged(request, false));
  router.get(`${PATH}/reporteddevices`, (request) =>
    list("ReportedDevice", devicesOf(request, vmOf(request), nicOf(request))),
  );
  router.get("vms/:vm/reporteddevices", (request) => list("ReportedDevice", devicesOf(request, anyVm(request))));
  router.get("vms/:vm/reporteddevices/:device", (request) =>
    ok("ReportedDevice", addressed(request, "device", devicesOf(request, anyVm(request)))),
  );
  filterParameterRoutes(router);
}

export const part: Part = { routes };
