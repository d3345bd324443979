import { accessArea } from "./access";
import { affinityArea } from "./affinity";
import { backupArea } from "./backup";
import { builtInArea } from "./built-in";
import { Engine, type EngineOptions } from "./core/engine";
import { eventsArea } from "./core/events";
import { jobsArea } from "./core/jobs";
import { disksArea } from "./disks";
import { infrastructureArea } from "./infrastructure";
import { poolsArea } from "./pools";
import { tagsArea } from "./tags";
import { vmsArea } from "./vms";

/** A new installation, with no server in front of it. */
export function createEngine(options: EngineOptions = {}): Engine {
  return new Engine(
    [
      builtInArea,
      accessArea,
      tagsArea,
      jobsArea,
      eventsArea,
      infrastructureArea,
      disksArea,
      vmsArea,
      affinityArea,
      poolsArea,
      backupArea,
    ],
    options,
  );
}
