/** Brings an existing object to what is wanted, and proves it by a read. Creates and updates both end here. */
import { WaitTimeout } from "../../api";
import { Changes, compare, type Change } from "../values/changes";
import type { Context, Resource, UpdateStep } from "../definitions/definition";
import { listed, messageOf } from "../errors";
import { outputsOf } from "../values/outputs";
import { inputName, isWithin, type Path } from "../values/paths";
import type { ReferenceIds } from "../references/references";
import { spellScalar } from "../schema/parse";
import { isFixed, without, withoutWriteOnly } from "../schema/shape";
import { withBookkeeping, type Bookkeeping } from "../values/stored";
import { updateBody } from "../schema/update-body";
import { knownPart, type Value, type Values } from "../values/values";
import { layeredBlock, wantedOf } from "../values/wanted";
import { apiPath, labelOf, observe, type Observation } from "./context";

/** The engine saves some values in a callback, and those run about every ten seconds. */
const SETTLE_MS = 25_000;

export interface Goal {
  id: string;
  declared: Values;
  before: Values;
  references: ReferenceIds;
  ignored: readonly Path[];
  creating: boolean;
  /** What is stored with the result, whether or not it succeeds. */
  records: Pick<Bookkeeping, "engine" | "unowned">;
  /** Leaves out of the wanted values the defaults that this engine is too old for. */
  supported(values: Values): Values;
}

/** The object exists but is not as wanted. The front end keeps it in state, and the next update goes on from there. */
export class PartialFailure extends Error {
  constructor(
    cause: unknown,
    readonly id: string,
    readonly state: Values,
  ) {
    super(messageOf(cause), { cause });
  }
}

class Gone extends Error {}

/** Whatever was ever declared must be read, or its removal could not be seen. What is unknown is read as it was. */
export function inputsToRead(resource: Resource, { declared, before }: Pick<Goal, "declared" | "before">): Values {
  return layeredBlock(resource.shape, before, knownPart(declared));
}

export function changesTowards(resource: Resource, goal: Goal, actual: Values): { wanted: Values; changes: Changes } {
  const { declared, before, creating, ignored } = goal;
  const wanted = wantedOf(resource.shape, { after: declared, before, actual }, creating, ignored);
  const values = goal.supported(wanted.values);
  const changes = compare(resource.shape, { ...wanted, values }, before, actual);
  return { wanted: values, changes: changes.where(({ path }) => !ignored.some((prefix) => isWithin(path, prefix))) };
}

function shown({ property }: Change, value: Value | undefined): string {
  if (value === undefined) return "absent";
  if (property.secret || typeof value === "object") return "another value";
  return JSON.stringify(property.shape.form === "scalar" ? spellScalar(property.shape, value) : value);
}

function describe(change: Change): string {
  const path = inputName(change.path);
  if (change.kind === "delete") return `${path} is still there`;
  return change.from === undefined
    ? `${path} is not set`
    : `${path} is ${shown(change, change.from)} instead of ${shown(change, change.to)}`;
}

export class Convergence {
  /** The latest read. */
  private seen: Observation | undefined;

  constructor(
    private readonly resource: Resource,
    private readonly context: Context,
    private readonly goal: Goal,
    seen?: Observation,
  ) {
    this.seen = seen;
  }

  /** The new state. `isNew` says that the object was made just now, so that even its fixed inputs must match. */
  async run(isNew: boolean): Promise<Values> {
    const { resource, goal, context } = this;
    const step = this.step(this.seen ?? (await this.read()));
    const hasWork = resource.update !== undefined || step.changes.has();
    await (resource.update ? resource.update(step) : step.put());
    const { actual } = await this.verified(hasWork ? await this.read() : step, isNew);
    return withBookkeeping(outputsOf(resource.shape, actual, goal.declared), {
      ...goal.records,
      references: goal.references,
      notes: context.notes,
    });
  }

  /** What to throw for an error: a partial failure, unless the engine says that the object is gone. */
  async failure(error: unknown, earlier: ReferenceIds = {}): Promise<unknown> {
    const { resource, goal, context } = this;
    if (error instanceof Gone) return error;
    if (!context.engine.signal.aborted && (await this.read().catch((cause: unknown) => cause)) instanceof Gone)
      return error;
    const attempted = inputsToRead(resource, { ...goal, before: withoutWriteOnly(resource.shape, goal.before) });
    const declared = without(resource.shape, attempted, ({ secret }) => secret === true);
    const state = withBookkeeping(outputsOf(resource.shape, this.seen?.actual ?? declared), {
      ...goal.records,
      references: { ...earlier, ...goal.references },
      notes: context.notes,
      unfinished: { creating: goal.creating, declared },
    });
    return new PartialFailure(error, goal.id, state);
  }

  private async read(): Promise<Observation> {
    const { resource, goal, context } = this;
    const seen = await observe(resource, context, goal.id, inputsToRead(resource, goal));
    if (!seen) throw new Gone(`The ${labelOf(resource, goal.declared, goal.id)} is no longer on the engine.`);
    return (this.seen = seen);
  }

  private step({ entity, actual }: Observation): UpdateStep<object, Values> {
    const { resource, goal, context } = this;
    const { id, before, creating } = goal;
    const towards = changesTowards(resource, goal, actual);
    const changes = towards.changes.where(({ property }) => !isFixed(property));
    const { wanted } = towards;
    const [path, label] = [apiPath(resource, id), labelOf(resource, actual, id)];
    const body = (some: Changes = changes): object => updateBody(resource.shape, wanted, actual, some);
    return {
      ...context,
      ...{ id, path, label, entity, actual, wanted, before, changes, creating, body },
      again: async () => this.step(await this.read()),
      put: async (sent = body(), options = {}) => {
        if (!resource.kind || Object.keys(sent).length === 0) return undefined;
        const inputs = listed([...new Set(changes.all.map((change) => inputName(change.path.slice(0, 1))))]);
        return context.engine.update(resource.kind.type, path, sent, {
          doing: `updating ${label} (${inputs})`,
          ...options,
        });
      },
    };
  }

  private async verified(first: Observation, isNew: boolean): Promise<Observation> {
    const { resource, goal, context } = this;
    const missing = ({ actual }: Observation): readonly Change[] =>
      changesTowards(resource, goal, actual).changes.where(
        ({ property }) => !property.writeOnly && (isNew || !isFixed(property)),
      ).all;
    if (missing(first).length === 0) return first;
    const label = labelOf(resource, first.actual, goal.id);
    const settled = async (): Promise<Observation | false> => {
      const seen = await this.read();
      return missing(seen).length === 0 && seen;
    };
    try {
      return await context.engine.waitFor(settled, {
        doing: `waiting for ${label} to show its new values`,
        timeoutMs: SETTLE_MS,
      });
    } catch (error) {
      if (!(error instanceof WaitTimeout)) throw error;
      throw new Error(
        `The engine accepted the change to ${label} but did not make it: ${missing(this.seen ?? first)
          .map(describe)
          .join("; ")}.`,
        { cause: error },
      );
    }
  }
}
