import type { Identified } from "../../../model";
import type { AddRequest, Context, CreateStep, Resource } from "../definitions/definition";
import { collectionPath, pathOf } from "../references/kinds";
import { generateId, isMarkedFor, needsUniqueName } from "../references/naming";
import { unresolved } from "../references/references";
import { writeBlock } from "../schema/mapping";
import { inputsOf } from "../schema/shape";
import { compare } from "../values/changes";
import { parsePath, type Path } from "../values/paths";
import { predictOutputs } from "../values/prediction";
import { marksOf } from "../values/stored";
import type { Values } from "../values/values";
import { wantedOf } from "../values/wanted";
import { activityOf, canonical, contextOf, draftOf, identityOf, labelOf, type Operation } from "./context";
import { Convergence } from "./converge";
import { Leftovers } from "./leftovers";
import { checkNameIsFree, holdersOfName } from "./name-check";
import { stampFor } from "./own-engine";
import { prepare, type Prepared } from "./prepare";

function withDefaults(resource: Resource, declared: Values): Values {
  return wantedOf(resource.shape, { after: declared, before: undefined, actual: undefined }, true).values;
}

function predicted(resource: Resource, declared: Values, wanted: Values, unsettled?: Path[]): Values {
  const changes = compare(resource.shape, { values: wanted, removals: [] }, {}, {});
  return predictOutputs(resource.shape, { declared, wanted, actual: undefined, changes, unsettled });
}

async function plan(
  resource: Resource,
  operation: Operation,
  context: Context,
  inputs: Values,
  preview: boolean,
): Promise<Prepared & { wanted: Values; leftovers: Leftovers | undefined; unsettled: Path[] }> {
  const prepared = await prepare(resource, context, canonical(resource, inputs), {
    planned: preview ? operation.run.plannedNames : undefined,
  });
  const wanted = prepared.supported(withDefaults(resource, prepared.values));
  const { autoNamed } = marksOf(inputs);
  // A name that follows the user's own pattern can be taken like any other.
  if (!autoNamed || !isMarkedFor(identityOf(operation), String(wanted.name)))
    await checkNameIsFree(resource, operation, context, wanted, { preview });
  const leftovers = Leftovers.of(resource, operation, context, wanted, autoNamed);
  await leftovers?.check();
  const changes = compare(resource.shape, { values: wanted, removals: [] }, {}, {});
  const unsettled: Path[] = [];
  await resource.plan?.({
    ...context,
    ...draftOf(wanted),
    declares: draftOf(prepared.values).declares,
    preview,
    changes,
    current: undefined,
    unsettle: (...outputs) => void unsettled.push(...outputs.map(parsePath)),
  });
  return { ...prepared, wanted, leftovers, unsettled };
}

/** The outputs as far as they can be known. Without an operation, the engine itself is not known yet. */
export async function previewCreate(
  resource: Resource,
  operation: Operation | undefined,
  inputs: Values,
): Promise<Values> {
  if (!operation) {
    const declared = unresolved(resource, canonical(resource, inputs));
    return predicted(resource, declared, withDefaults(resource, declared));
  }
  operation.run.plannedResources.add(resource.name);
  if (typeof inputs.name === "string") operation.run.plannedNames.add(inputs.name);
  const { values, wanted, unsettled } = await plan(resource, operation, contextOf(operation), inputs, true);
  return predicted(resource, values, wanted, unsettled);
}

function createStep(
  resource: Resource,
  context: Context,
  wanted: Values,
  { created, newId }: Pick<CreateStep<object, Values>, "created" | "newId">,
): CreateStep<object, Values> {
  const label = labelOf(resource, wanted);
  const body = (): object => writeBlock(resource.shape, wanted);

  async function add({ body: sent = body(), lookUp, ...options }: AddRequest<object> = {}): ReturnType<
    CreateStep<object, Values>["add"]
  > {
    const { kind } = resource;
    if (!kind) throw new Error(`${resource.name} has neither a kind nor a create step.`);
    const ownerInput = inputsOf(resource.shape).find(
      ({ shape }) => kind.nested && shape.form === "scalar" && shape.info.kind === kind.owner,
    );
    const ownerId = ownerInput && String(wanted[ownerInput.name]);
    const idOf = ({ id }: Identified): string => (ownerId ? `${ownerId}/${id}` : String(id));
    const findAdded = async (): Promise<object | undefined> => {
      if ("id" in sent && typeof sent.id === "string")
        return context.engine.find(kind.type, pathOf(kind, idOf({ id: sent.id })));
      if (needsUniqueName(resource, wanted)) return (await holdersOfName(resource, context, wanted))[0]?.entity;
      throw new Error(
        `The engine's reply was lost while creating ${label}. See whether it exists, and import or remove it.`,
      );
    };
    const reply = await context.engine.add(kind.type, collectionPath(kind, ownerId), sent, {
      doing: `creating ${label}`,
      lookUp: lookUp ?? findAdded,
      ...options,
    });
    const id = idOf(reply.body as Identified);
    created(id);
    return { ...reply, id, path: pathOf(kind, id) };
  }

  return { ...context, label, wanted, body, add, created, newId };
}

/** Throws `PartialFailure` once the object exists. */
export async function create(
  resource: Resource,
  operation: Operation,
  inputs: Values,
): Promise<{ id: string; state: Values }> {
  const activity = activityOf(resource, "create");
  const context = contextOf(operation, {}, activity);
  return operation.run.during(activity, async () => {
    const planned = await plan(resource, operation, context, inputs, false);
    const { values: declared, wanted, references, supported, leftovers } = planned;
    activity.values = declared;
    const records = { engine: await stampFor(resource, operation) };
    const convergence = (id: string): Convergence =>
      new Convergence(resource, context, {
        id,
        declared,
        before: declared,
        references,
        supported,
        records,
        ignored: [],
        creating: true,
      });
    const step = createStep(resource, context, wanted, {
      created(id) {
        activity.id = id;
        // A replacement can get the id of what it replaces, whose delete may come after it.
        operation.run.custody.note({ resource: resource.name, id, identity: identityOf(operation), verb: "keep" });
        leftovers?.record(id);
      },
      newId: () => generateId(operation.origin?.identity),
    });
    leftovers?.record();
    let failure: unknown;
    try {
      const precedent = resource.createsAfter?.(step);
      if (precedent) await context.after(precedent);
      await (resource.create ? resource.create(step) : step.add());
      if (activity.id === undefined) throw new Error(`The create step of ${resource.name} recorded no id.`);
      return { id: activity.id, state: await convergence(activity.id).run(true) };
    } catch (error) {
      failure = error;
      throw activity.id === undefined ? error : await convergence(activity.id).failure(error);
    } finally {
      leftovers?.end(activity.id, failure);
      if (resource.kind) operation.run.memo.forget(resource.kind.type);
    }
  });
}
