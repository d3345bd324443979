import type { Draws } from "../sweeps/drawing";

export const draws: Draws = {
  "DataCenter.version": ["4.2", "4.5", "4.8", "4.1"],
  "Cluster.version": ["4.2", "4.6", "4.8", "4.1"],
  "Cluster.cpuType": ["Intel Nehalem Family", "AMD Opteron G4", "IBM POWER8", "Intel Conroe Family"],
  "Cluster.schedulingProperties.*": ["0", "1", "49", "50", "99", "100", "05", ""],
  // Only the machine can tell whether it answers at an address, and which NICs it has.
  "Host.address": [],
  "Host.networks.*.nic": [],
  "Host.bonds.*.nics.*": [],
  "Host.labels.*": [],
  // These go to the host's kernel unseen.
  "Host.bonds.*.options.*": [],
  // The engine connects to a fence agent's device.
  "Host.fenceAgents.*.address": [],
};
