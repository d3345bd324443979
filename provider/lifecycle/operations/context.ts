import type { Engine } from "../../api";
import type { Context, Draft, ReadStep, Resource } from "../definitions/definition";
import { Directory } from "../references/directory";
import { pathOf } from "../references/kinds";
import { readBlock } from "../schema/mapping";
import { parsePath, valueAt, type Path } from "../values/paths";
import type { Activity } from "../ordering/precedence";
import type { Run } from "../ordering/run";
import { parse } from "../schema/parse";
import { withoutMarks, type EngineStamp } from "../values/stored";
import { hasUnknown, knownPart, overlay, type Value, type Values } from "../values/values";
import type { Origin } from "./leftovers";

/** What a front end gives to one operation. */
export interface Operation {
  engine: Engine;
  run: Run;
  warn(message: string): void;
  inform(message: string): void;
  /** The front end's command that adopts an existing object as this resource. */
  importCommand(id: string): string;
  /** Without it, a create does not look for what a killed run left. */
  origin?: Origin;
  /** What the state records of the connection, and the engine that the user has asked to move away from. */
  connection?: Pick<EngineStamp, "address" | "login"> & { movesFrom?: string };
}

/** A resource as the front end stores it. */
export interface Stored {
  id: string;
  /** As the program spelt them. */
  inputs: Values;
  state: Values;
}

export function contextOf(operation: Operation, notes: Values = {}, activity?: Activity): Context {
  const { engine, run, warn, inform, importCommand } = operation;
  return {
    engine,
    notes,
    warn,
    inform,
    importCommand,
    memo: run.memo,
    planned: { names: run.plannedNames, resources: run.plannedResources, updates: run.plannedUpdates },
    directory: new Directory(engine, run.memo),
    others: () => run.othersThan(activity),
    isWanted: (kind, id) => run.custody.isWanted({ resource: kind.type, id }),
    after: (precedent) => run.after(activity, engine, precedent),
    exclusive: (key, work) => run.exclusive(activity, key, work),
    waitForOthers: (probe, doing) => run.waitForOthers(activity, engine, probe, doing),
  };
}

export function identityOf({ origin }: Operation): string {
  return origin?.identity ?? "";
}

export function activityOf({ roles = [] }: Resource, verb: Activity["verb"], id?: string): Activity {
  return { roles, verb, id, values: {}, waiting: false };
}

/** Inputs in canonical form, but for their references. */
export function canonical(resource: Resource, inputs: Values): Values {
  return parse(resource.shape, withoutMarks(inputs)).values;
}

export function draftOf(values: Values): Draft<Values> {
  const at = (path: string | Path): Value | undefined => valueAt(values, parsePath(path)) as Value | undefined;
  return {
    known: knownPart(values),
    declares: (path) => at(path) !== undefined,
    isUnknown: (path) => hasUnknown(at(path)),
  };
}

export function apiPath(resource: Resource, id: string): string {
  return resource.kind ? pathOf(resource.kind, id) : id;
}

export function labelOf(resource: Resource, values: Values, id = ""): string {
  return `${resource.kind?.noun ?? resource.name} ${typeof values.name === "string" ? values.name : id}`.trim();
}

export interface Observation {
  entity: object;
  actual: Values;
}

function readStep(resource: Resource, context: Context, id: string, declared: Values | undefined): ReadStep<Values> {
  return { ...context, id, path: apiPath(resource, id), declared: declared && knownPart(declared) };
}

export function findEntity(
  resource: Resource,
  context: Context,
  id: string,
  declared: Values | undefined,
): Promise<object | undefined> {
  const step = readStep(resource, context, id, declared);
  if (resource.find) return resource.find(step);
  if (!resource.kind) throw new Error(`${resource.name} has neither a kind nor a find step.`);
  return context.engine.find(resource.kind.type, step.path, resource.readOptions?.(step.declared));
}

/** The values of an entity that was read with the resource's own read options. */
export async function valuesOf(
  resource: Resource,
  context: Context,
  id: string,
  entity: object,
  declared?: Values,
): Promise<Values> {
  const observed = await resource.observe?.(entity, readStep(resource, context, id, declared));
  return knownPart(overlay(readBlock(resource.shape, entity) ?? {}, observed ?? {}));
}

/** Undefined if the object is gone. */
export async function observe(
  resource: Resource,
  context: Context,
  id: string,
  declared?: Values,
): Promise<Observation | undefined> {
  const entity = await findEntity(resource, context, id, declared);
  return entity && { entity, actual: await valuesOf(resource, context, id, entity, declared) };
}
