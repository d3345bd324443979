import type { Action } from "../../../model";
import {
  bare,
  conflict,
  Fault,
  logEvent,
  type Engine,
  type Operation,
  type Request,
  type RunningJob,
} from "../../core";
import { disksOf } from "../../inventory/disks/tables";
import { dataCenterOfCluster } from "../../inventory/infrastructure/queries";
import { hosts } from "../../inventory/infrastructure/tables";
import { aboutVm, AS_ERROR, vmEvent } from "../../inventory/vms/events";
import { assertDisksUsable, assertNoSnapshotWork, assertStatus } from "../../inventory/vms/guards";
import { hostFails } from "../../inventory/vms/host-work";
import { isWindows } from "../../inventory/vms/operating-systems";
import type { GuestBoot, Run, Settings, VmRecord } from "../../inventory/vms/records";
import { vms } from "../../inventory/vms/tables";
import { assertDomainsActive } from "../../storage/disks/rules";
import { guestOf } from "../guest";
import { applySettings } from "../settings";
import { freezeStateless } from "../snapshots/preview";
import { assertIsoExists, withHostIds } from "../validation";
import { goDown } from "./down";
import { chooseHost } from "./scheduling";
import { beginTransition } from "./transitions";

const ACTION = "run VM";
const FREEZE: Operation = { name: "createStatelessSnapshot", seconds: 5 };
const LAUNCH: Operation = { name: "launchVm", seconds: 1 };
export const BOOT: Operation = { name: "bootVm", seconds: 3 };
const FIRST_REPORT: Operation = { name: "guestAgentStart", seconds: 2 };
const SECOND_REPORT: Operation = { name: "guestAddresses", seconds: 10 };

interface Start {
  settings: Settings;
  boot: GuestBoot;
  sent: Action;
}

const KINDS = [
  ["use_cloud_init", "cloud_init"],
  ["use_sysprep", "sysprep"],
  ["use_ignition", "ignition"],
] as const;

/** Without a word in the request, a guest is initialized on its first boot only. One `false` turns even that off. */
function bootFor(vm: VmRecord, { osType, initialization }: Settings, sent: Action): GuestBoot {
  const forced = KINDS.filter(([flag]) => sent[flag]).map(([, kind]) => kind);
  if (forced.length > 1)
    throw bare(new Fault(409, "Cannot use multiple initialization tags simultaneously when running VM."));
  const declined = KINDS.some(([flag]) => sent[flag] === false);
  const usual = isWindows(osType) ? "sysprep" : osType.startsWith("rhcos") ? "ignition" : "cloud_init";
  const kind = forced[0] ?? ((sent.use_initialization ?? (!declined && !vm.hasRun)) ? usual : undefined);
  // The engine drops a kind that is not that of the operating system, without a word.
  return kind === usual && initialization ? { kind, initialization } : { kind: "none" };
}

function assertBootable(vm: VmRecord, { bootDevices }: Settings): void {
  if (bootDevices.length > 1) return;
  if (bootDevices[0] === "hd" && vm.attachments.length === 0) {
    throw conflict(
      `Cannot ${ACTION} without at least one bootable disk.\nAlternatives:\n- Create a disk for this VM, and rerun the VM.\n` +
        "- Change the boot sequence using the Edit VM command (Boot Option Sub-Tab).\n" +
        "- Use the 'Run Once' command to select a different boot option and rerun the VM.",
    );
  }
  if (bootDevices[0] === "hd" && !vm.attachments.some(({ active }) => active)) {
    throw conflict(`Cannot ${ACTION} without at least one active disk.\nPlease activate a disk and rerun the VM.`);
  }
  if (bootDevices[0] === "network" && vm.nics.length === 0) {
    throw conflict(
      "VM is configured to be 'Network bootable', but no Network Interface is configured.\nAlternatives:\n" +
        "- Select a different boot device (using the 'Run Once' command or 'Edit VM' command on Boot Option Sub-Tab).\n" +
        "- Configure Network Interface and rerun the VM.",
    );
  }
}

function assertLevel(engine: Engine, vm: VmRecord, { name, customCompatibilityVersion: level }: Settings): void {
  const least = dataCenterOfCluster(engine, vm.clusterId)?.version;
  if (!level || !least || (level.major - least.major || level.minor - least.minor) >= 0) return;
  throw conflict(
    `Cannot ${ACTION}. The Custom Compatibility Version of VM ${name} (${level.major}.${level.minor}) is not supported in Data Center compatibility version ${least.major}.${least.minor}.`,
  );
}

/** A `vm` in the action makes it a run-once: its values hold for this run and are not saved. */
function settingsOfRun(engine: Engine, vm: VmRecord, sent: Action): Settings {
  if (!sent.vm) return vm.settings;
  const once = applySettings(vm.settings, withHostIds(engine, sent.vm));
  const isoFile = sent.vm.cdroms?.[0]?.file?.id || once.isoFile;
  if (isoFile !== once.isoFile) assertIsoExists(engine, vm.clusterId, isoFile);
  return { ...once, isoFile, affinity: sent.vm.placement_policy?.hosts?.length ? "pinned" : once.affinity };
}

/** The agent tells of the link-local address first, and of the others later. */
export function reachUp(engine: Engine, vm: VmRecord): void {
  const { run } = vm;
  vm.status = "up";
  if (!run || !guestOf(engine, vm).agent) return;
  engine.clock.after(FIRST_REPORT, () => {
    if (run.reported === "nothing") run.reported = "link-local";
    engine.clock.after(SECOND_REPORT, () => (run.reported = "addresses"));
  });
}

export function startVm(request: Request, vm: VmRecord, sent: Action): void {
  const settings = settingsOfRun(request.engine, vm, sent);
  const boot = bootFor(vm, settings, sent);
  const job = request.job(`Launching VM ${settings.name}`);
  try {
    runVm(request, vm, job, { settings, boot, sent });
  } catch (error) {
    if (error instanceof Fault) {
      const cause = `due to a failed validation: ${error.detail} (User: ${request.user.name}).`;
      vmEvent(request, vm, 54, `Failed to run VM ${vm.settings.name} ${cause}`, AS_ERROR);
    }
    job.fail();
    throw error;
  }
}

function runVm(request: Request, vm: VmRecord, job: RunningJob, { settings, boot, sent }: Start): void {
  const { engine } = request;
  engine.locks.assertFree(ACTION, vm.id);
  if (vm.status === "paused") {
    return beginTransition(engine, vm, job).after(LAUNCH, () => {
      reachUp(engine, vm);
      job.finish();
    });
  }
  assertStatus(ACTION, vm, "down", "suspended");
  if (vm.status === "down" && vm.snapshots.some(({ type }) => type === "stateless"))
    throw conflict(`Cannot ${ACTION}. VM is being updated.`);
  assertLevel(engine, vm, settings);
  assertNoSnapshotWork(ACTION, vm);
  assertBootable(vm, settings);
  const plugged = disksOf(engine, { attachments: vm.attachments.filter(({ active }) => active) });
  assertDisksUsable(ACTION, plugged);
  assertDomainsActive(engine, ACTION, plugged);
  if (settings.stateless && settings.highlyAvailable) {
    throw conflict(`Cannot ${ACTION}. Highly Available Virtual servers can not be run as stateless.`);
  }
  const run: Run = {
    hostId: chooseHost(engine, ACTION, vm, settings).id,
    startTime: engine.clock.now(),
    runOnce: sent.vm !== undefined,
    bootDevices: settings.bootDevices,
    graphics: settings.graphics,
    isoFile: settings.isoFile,
    dimmsMb: [],
    reported: "nothing",
  };
  const resumes = vm.status === "suspended";
  const begin = (): void => {
    vms(engine).put(Object.assign(vm, { run, status: "wait_for_launch", stopReason: undefined }));
    launch(request, vm, job, resumes ? undefined : boot, !resumes && (sent.pause ?? settings.startPaused));
  };
  const snapshot = settings.stateless && !resumes ? freezeStateless(engine, vm) : undefined;
  if (!snapshot) return begin();
  // The VM reads down for as long as the storage takes.
  const release = engine.locks.hold(vm.id, `Snapshot is currently being created for VM ${settings.name}.`);
  snapshot.status = "locked";
  job.hold();
  engine.clock.after(FREEZE, () => {
    release();
    snapshot.status = "ok";
    if (vms(engine).get(vm.id)) begin();
    else job.fail();
  });
}

function launch(request: Request, vm: VmRecord, job: RunningJob, boot: GuestBoot | undefined, paused: boolean): void {
  const { engine } = request;
  const { name } = vm.settings;
  const host = hosts(engine).get(vm.run?.hostId)?.name;
  const fails = hostFails(engine, "launch", name, vm.id);
  const transition = beginTransition(engine, vm, job);
  vmEvent(request, vm, 153, `VM ${name} was started by ${request.user.name} (Host: ${host}).`);
  transition.after(LAUNCH, () => {
    if (fails) {
      // The host's own message has no correlation id.
      const description = `VM ${name} is down with error. Exit message: internal error: process exited while connecting to monitor.`;
      logEvent(engine, { ...aboutVm(engine, vm), data_center: undefined, ...AS_ERROR, code: 119, description });
      vmEvent(request, vm, 151, `Failed to run VM ${name} on Host ${host}.`, { severity: "warning" });
      vmEvent(request, vm, 54, `Failed to run VM ${name}  (User: ${request.user.name}).`, AS_ERROR);
      job.fail();
      return goDown(engine, vm);
    }
    vm.hasRun = true;
    if (boot) vm.boots.push(boot);
    vm.status = paused ? "paused" : "powering_up";
    if (paused) return job.finish();
    transition.after(BOOT, () => {
      reachUp(engine, vm);
      vmEvent(request, vm, 32, `VM ${name} started on Host ${host}`);
      job.finish();
    });
  });
}
