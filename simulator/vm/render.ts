import type { Display, Vm } from "../../model";
import { ref, type Engine, type Request } from "../core";
import { hosts } from "../inventory/infrastructure/tables";
import type { Settings, VmRecord } from "../inventory/vms/records";
import { guestFacts } from "./guest";
import { writeOvf } from "./ovf/write";
import { renderDevices, renderDisplay, renderSettings, unlessEmpty } from "./render-settings";

/** Times that have been through an OVF lose their milliseconds. */
export function wholeSeconds(date: Date): Date {
  return new Date(Math.floor(date.getTime() / 1000) * 1000);
}

function addConsoleAddress(engine: Engine, vm: VmRecord, display: Display): void {
  const address = hosts(engine).get(vm.run?.hostId)?.address;
  if (address === undefined) return;
  display.certificate = { content: engine.tls?.ca ?? "", organization: "oVirt", subject: `O=oVirt,CN=${address}` };
  if (vm.status !== "wait_for_launch") Object.assign(display, { address, port: 5900 });
}

/** The VM's state with the given settings, as a plain read shows it. */
export function renderVm(engine: Engine, vm: VmRecord, settings: Settings = vm.settings): Vm {
  const view: Vm = Object.assign(renderSettings(settings), guestFacts(vm), {
    id: vm.id,
    status: vm.status,
    status_detail: vm.status === "paused" ? "noerr" : undefined,
    cluster: { id: vm.clusterId },
    template: { id: vm.templateId },
    original_template: { id: vm.originalTemplateId },
    instance_type: ref(settings.instanceTypeId),
    vm_pool: ref(vm.poolId),
    host: ref(vm.run?.hostId),
    creation_time: vm.creationTime,
    start_time: vm.run?.startTime,
    stop_time: vm.stopTime,
    stop_reason: vm.stopReason,
    run_once: vm.run?.runOnce,
    next_run_configuration_exists: vm.nextRun !== undefined,
    use_latest_template_version: settings.stateless ? settings.useLatestTemplateVersion : undefined,
    payloads: unlessEmpty(settings.payloads),
  } satisfies Vm);
  // A running VM shows the console that it was started with, whatever is stored by now.
  if (vm.run?.graphics.length) view.display = renderDisplay({ ...settings, graphics: vm.run.graphics });
  if (view.display) addConsoleAddress(engine, vm, view.display);
  if (vm.run && view.os && settings === vm.settings) view.os.boot = { devices: vm.run.bootDevices };
  return view;
}

/** The VM as this request gets it. The next-run view still has the current devices and display type. */
export function vmFor(request: Request, vm: VmRecord, nextRun = false): Vm {
  const pending = nextRun ? vm.nextRun : undefined;
  const view = renderVm(request.engine, vm, pending && { ...pending, graphics: vm.settings.graphics });
  if (pending) view.creation_time = wholeSeconds(vm.creationTime);
  if (request.filtered) view.host = view.placement_policy = undefined;
  if (!request.allContent) return view;
  if (!pending && vm.status !== "image_locked") {
    view.initialization = {
      ...view.initialization,
      configuration: { type: "ovf", data: writeOvf(request.engine, vm) },
    };
  }
  return Object.assign(view, renderDevices(vm.settings));
}
