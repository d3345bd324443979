/** The inputs that are members of the engine's VM itself, as opposed to things with a collection of their own. */
import { z } from "zod";
import type { Vm, VmBase } from "../../../../model";
import { fromEngine, overlay, toEngine } from "../../../lifecycle";
import { allProperties, compileBlock, type Property } from "../../../lifecycle/schema/shape";
import { availabilityProperties } from "./availability";
import type { SomeVm } from "./block";
import { cpuProperties, pinsOf } from "./cpu";
import { deviceProperties } from "./devices";
import { generalProperties } from "./general";
import { memoryProperties } from "./memory";
import { customPropertiesOf, systemProperties } from "./system";

export const settingProperties = {
  ...generalProperties,
  ...memoryProperties,
  ...cpuProperties,
  ...systemProperties,
  ...deviceProperties,
  ...availabilityProperties,
};

const schema = z.object(settingProperties);

/** What a running VM may take at once, and otherwise takes at its next boot. */
const HOT_PLUGGABLE = ["memory", "guaranteedMemory", "cpu.sockets", "highAvailability.leaseStorageDomain"];
const NEVER_DEFERRED = ["cluster", "cpu.shares"];

/** The inputs that the engine can keep for the next boot, by their paths. */
export const DEFERRABLE: ReadonlyMap<string, Property> = new Map(
  allProperties(compileBlock(settingProperties, "Vm"))
    .map(({ path, property }) => [path.join("."), property] as const)
    .filter(([path, { shape }]) => shape.form !== "block" && !NEVER_DEFERRED.includes(path))
    .filter(([path, { cost }]) => cost === "reboot" || HOT_PLUGGABLE.includes(path)),
);

/** Apart from the other settings, because a pending map must replace the current one and not be merged with it. */
export function mapsOf(vm: VmBase): SomeVm {
  return { cpu: { pins: pinsOf(vm) }, customProperties: customPropertiesOf(vm) };
}

export function settingsOf(vm: VmBase): SomeVm {
  return overlay<SomeVm>(fromEngine(schema, vm), mapsOf(vm));
}

export function bodyOf(settings: SomeVm): Vm {
  return toEngine<Vm>(schema, settings);
}
