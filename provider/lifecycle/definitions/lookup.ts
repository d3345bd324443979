import type { z } from "zod";
import type { Context } from "./definition";
import { resolveReferences, type Referrer } from "../references/references";
import type { ValuesOf } from "../schema/properties";
import { compileBlock, type BlockShape } from "../schema/shape";
import { asValues, knownPart, type Some, type Values } from "../values/values";

/** A read-only function. `shape` describes its arguments. */
export interface Lookup extends Referrer {
  name: string;
  description: string;
  result: BlockShape;
  /** The arguments are canonical, with references as ids. */
  call(args: Values, context: Context): Promise<Values>;
}

export function defineLookup<Args extends z.ZodRawShape, Result extends z.ZodRawShape>(declaration: {
  name: string;
  description: string;
  args: Args;
  /** The reference arguments whose objects tell where the other names are looked up. */
  scope?: readonly (keyof Args & string)[];
  result: Result;
  call(args: ValuesOf<Args>, context: Context): Promise<Some<NoInfer<ValuesOf<Result>>>>;
}): Lookup {
  const { name, description, args, scope, result, call } = declaration;
  return {
    name,
    description,
    scope,
    shape: compileBlock(args, name),
    result: compileBlock(result, name),
    call: async (values, context) => knownPart(asValues(await call(values as ValuesOf<Args>, context))),
  };
}

export async function callLookup(lookup: Lookup, context: Context, args: Values): Promise<Values> {
  return lookup.call((await resolveReferences(lookup, context, args)).values, context);
}
