import type { Context, Resource } from "../definitions/definition";
import { isSupported } from "../definitions/versions";
import { LookupError } from "../errors";
import { isUuid } from "../references/kinds";
import { rememberedBy, resolveReferences, stillUsed } from "../references/references";
import { without } from "../schema/shape";
import { importInputs, refreshInputs } from "../values/drift";
import { outputsOf, refreshedOutputs } from "../values/outputs";
import { bookkeepingOf, marksOf, withBookkeeping, withMarks } from "../values/stored";
import { canonical, contextOf, observe, type Operation, type Stored } from "./context";
import { requireOwnEngine, requireOwnSite, stampFor } from "./own-engine";

/** The stored resource as the engine has it now, or undefined if the engine says that it is gone. */
export async function refresh(resource: Resource, operation: Operation, stored: Stored): Promise<Stored | undefined> {
  const { notes, unfinished, unowned } = bookkeepingOf(stored.state);
  const engine = await requireOwnEngine(resource, operation, stored, { mayMove: true });
  const context = contextOf(operation, notes);
  const { values: declared, references } = await resolveReferences(
    resource,
    context,
    canonical(resource, stored.inputs),
    { remembered: rememberedBy(resource, stored), lenient: true },
  );
  const seen = await observe(resource, context, stored.id, declared);
  if (!seen) return void (await requireOwnSite(resource, operation, stored, { mayMove: true }));

  const marks = marksOf(stored.inputs);
  const inputs = refreshInputs(resource.shape, stored.inputs, declared, seen.actual);
  if (marks.autoNamed) inputs.name = stored.inputs.name;
  const outputs = refreshedOutputs(resource.shape, seen.actual, declared, stored.state);
  const state = withBookkeeping(outputs, {
    references: stillUsed(resource, references, inputs),
    notes,
    unfinished,
    unowned,
    engine,
  });
  return { id: stored.id, inputs: withMarks(inputs, marks), state };
}

/** The id of the object that a user means by an id, a name, or a name with what holds it, such as `lab/app`. */
export async function locate(resource: Resource, context: Context, text: string): Promise<string> {
  const { kind } = resource;
  if (resource.locate) return resource.locate(text, context);
  if (!kind) return text;
  if (!kind.nested || !kind.owner) return context.directory.resolve(kind, text);
  const cut = text.lastIndexOf("/");
  if (!isUuid(text.slice(cut + 1))) return context.directory.resolve(kind, text);
  if (cut > 0)
    return `${await context.directory.resolve(kind.owner, text.slice(0, cut))}/${text.slice(cut + 1).toLowerCase()}`;
  const found = (await context.directory.all(kind)).find(({ entity }) => entity.id === text.toLowerCase());
  if (!found) throw new LookupError(`There is no ${kind.noun} with the id ${text}.`);
  return found.id;
}

/** An existing object as a resource, or undefined if there is none with that id. */
export async function adopt(resource: Resource, operation: Operation, text: string): Promise<Stored | undefined> {
  if (resource.importForms === false) throw new Error(`${resource.name} cannot be imported.`);
  const context = contextOf(operation);
  const id = await locate(resource, context, text);
  const seen = await observe(resource, context, id);
  if (!seen) return undefined;
  const version = await context.engine.version();
  const declarable = without(
    resource.shape,
    resource.imported?.(seen.actual, seen.entity) ?? seen.actual,
    (property, value) => !isSupported(property, value, version),
  );
  const state = withBookkeeping(outputsOf(resource.shape, seen.actual), {
    references: {},
    notes: context.notes,
    engine: await stampFor(resource, operation),
  });
  return { id, inputs: withMarks(importInputs(resource.shape, declarable), { imported: true }), state };
}
