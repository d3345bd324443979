/** A resource's outputs as the result of a look-up. */
import { z } from "zod";
import { propertiesOf, text, type Context, type Located, type Resource, type Values } from "../lifecycle";
import { observe, valuesOf } from "../lifecycle/operations";
import { outputsOf } from "../lifecycle/values/outputs";
import { compileBlock, type BlockShape } from "../lifecycle/schema/shape";

const { output } = propertiesOf();

/** The nested shapes are the resource's own, so both have the same types in the SDKs. */
export function objectShape({ name, shape }: Resource): BlockShape {
  const { properties } = compileBlock({ id: output(text(), { description: `The id, as a ${name} has it.` }) }, name);
  const readable = [...shape.properties].filter(([, property]) => !property.writeOnly);
  return { form: "block", properties: new Map([...properties, ...readable]) };
}

export function listShape(resource: Resource): BlockShape {
  const shape = compileBlock(
    {
      ids: output(z.array(text()), { description: "The ids of the items, in the same order." }),
      items: output(z.array(z.object({})), { description: "The objects that were found." }),
    },
    resource.name,
  );
  const items = shape.properties.get("items");
  if (items) items.shape = { form: "list", item: objectShape(resource) };
  return shape;
}

/** Undefined if the object is gone. An entity from a list saves a read where the resource needs no more than that. */
export async function resultOf(
  resource: Resource,
  shared: Context,
  id: string,
  listed?: object,
): Promise<Values | undefined> {
  const context = { ...shared, notes: {} };
  const actual =
    listed && !resource.find && !resource.readOptions
      ? await valuesOf(resource, context, id, listed).catch(async (error: unknown) =>
          (await observe(resource, context, id)) ? Promise.reject(error) : undefined,
        )
      : (await observe(resource, context, id))?.actual;
  return actual && outputsOf(objectShape(resource), { ...actual, id });
}

export async function listResult(resource: Resource, context: Context, objects: Located[]): Promise<Values> {
  const results = await Promise.all(objects.map(({ id, entity }) => resultOf(resource, context, id, entity)));
  const items = results.filter((item) => item !== undefined);
  return { ids: items.map(({ id }) => String(id)), items };
}
