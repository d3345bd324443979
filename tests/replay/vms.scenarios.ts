import type { Engine } from "../../simulator/core";
import { setGuest } from "../../simulator/vm/guest";
import type { HostWork } from "../../simulator/inventory/vms/host-work";
import type { Scenario } from "./harness";

const hostFails = (work: HostWork) => (engine: Engine) => engine.hostFailures.arm(work);
const pause = (seconds: number) => (engine: Engine) => engine.clock.advance(seconds * 1000);
const ignoresShutdown = (ignores: boolean) => (engine: Engine) => setGuest(engine, "*", { ignoresShutdown: ignores });

export const scenarios: Scenario[] = [
  { name: "vm-create" },
  { name: "vm-update" },
  { name: "vm-power", before: { 37: ignoresShutdown(true), 40: ignoresShutdown(false), 57: hostFails("launch") } },
  { name: "vm-remove-with-disks" },
  {
    name: "vm-hot-plug",
    before: { 26: hostFails("hotPlugCpu"), 30: hostFails("hotPlugMemory") },
    except: [
      { lines: [28, 32], paths: ["correlation_id"], reason: "The hot-plug command makes up a random id of its own." },
    ],
  },
  { name: "vm-next-run", before: { 47: pause(1) } },
  { name: "vm-live-update-classes", before: { 65: pause(1) } },
  { name: "vm-cloud-init" },
  { name: "vm-from-template", before: { 47: hostFails("createVmDisks"), 52: pause(10) } },
  {
    name: "vm-clone-and-pinning",
    except: [
      {
        lines: [26],
        paths: ["max_scheduling_memory"],
        reason: "The engine still counts the memory of a VM that stopped, until it next refreshes the host.",
      },
    ],
  },
  { name: "vm-tags-and-cdrom" },
  { name: "vm-from-ovf" },
  { name: "nic", before: { 51: hostFails("hotUnplugNic"), 60: hostFails("hotPlugNic") } },
  { name: "disk-create" },
  {
    name: "disk-create-failure",
    before: {
      10: hostFails("acceptVolume"),
      12: hostFails("createVolume"),
      13: hostFails("createVolume"),
      16: pause(90),
    },
  },
  { name: "disk-update" },
  { name: "disk-attachment" },
  { name: "disk-hot-plug", before: { 18: hostFails("hotPlugDisk"), 39: hostFails("hotUnplugDisk") } },
  { name: "snapshot" },
  { name: "snapshot-live-and-preview" },
  { name: "template", before: { 49: pause(10) } },
];
