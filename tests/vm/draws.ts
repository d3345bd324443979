import type { Draws } from "../sweeps/drawing";

/** What a host can serve is not in the API, so the first three are values that the lab's hosts have. */
export const draws: Draws = {
  "Vm.emulatedMachine": ["", "pc-q35-rhel8.6.0", "pc q35", "m".repeat(31)],
  "Vm.cpu.model": ["", "Westmere", "Nehalem,+spec-ctrl,+ssbd", "Intel Nehalem"],
  "Vm.customProperties.*": ["0", "4096", "on", "1".repeat(4001)],
  "Vm.os.type": [
    "other",
    "rhel_5x64",
    "rhel_6",
    "rhel_9x64",
    "rhel_8_ppc64",
    "windows_7x64",
    "windows_11",
    "windows_2022",
  ],
  "Vm.timeZone": ["", "Asia/Tokyo", "Tokyo Standard Time", "UTC"],
  "Vm.compatibilityVersion": ["", "4.6", "4.8", "4.9"],
  "Vm.cpu.pins.*": ["0", "2-2", "3-1", "0-3,^1", "1,^1", "15-16"],
  "Vm.nics.*.mac": ["57:6f:1a:2b:00:01", "00:00:00:00:00:00"],
  "Vm.addressTimeout": [300, 600],
};
