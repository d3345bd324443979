/** What is stored beside a resource's inputs and outputs. A front end hides names that start with two underscores. */
import { z } from "zod";
import { asValues, isValues, type Values } from "./values";

export const STATE_KEY = "__ovirt";
const FORMAT = 1;

const values = z.custom<Values>(isValues);
const engineStamp = z.object({
  /** Host and port. Absent where the program keeps the address secret. */
  address: z.string().optional(),
  instance: z.string().optional(),
  user: z.string().optional(),
  /** A digest of the user's name. */
  login: z.string().optional(),
});
const bookkeeping = z.object({
  format: z.number().default(FORMAT),
  /** The id that each name in the inputs stood for, so that it keeps its meaning and costs no request. */
  references: z.record(z.string(), z.string()).default({}),
  notes: values.default({}),
  /** The step that failed half way, with what it declared, so that the next one finishes or undoes it. */
  unfinished: z.object({ creating: z.boolean(), declared: values }).optional(),
  /** The engine that the object is on. */
  engine: engineStamp.optional(),
  /** The paths of entries that are among the inputs only because an import found them and the program ignores them. */
  unowned: z.array(z.string()).optional(),
});

export type EngineStamp = z.output<typeof engineStamp>;
export type Bookkeeping = Omit<z.output<typeof bookkeeping>, "format">;

export function bookkeepingOf(state: Values): Bookkeeping {
  const { format, ...rest } = bookkeeping.parse(state[STATE_KEY] ?? {});
  if (format > FORMAT)
    throw new Error(`This state has format ${format}, from a newer pulumi-ovirt. Upgrade the provider.`);
  return { ...rest, notes: structuredClone(rest.notes) };
}

export function withBookkeeping(outputs: Values, parts: Bookkeeping): Values {
  const filled = Object.entries(parts).filter(([, part]) => Object.keys(part ?? {}).length > 0);
  return { ...outputs, [STATE_KEY]: { format: FORMAT, ...Object.fromEntries(filled) } };
}

export interface InputMarks {
  /** The program gave no name. */
  autoNamed?: boolean;
  /** The inputs came from the engine and not from a program, so that leaving one out removes nothing. */
  imported?: boolean;
  fingerprints?: Values;
}

export function marksOf(inputs: Values): InputMarks {
  return {
    autoNamed: inputs.__autoNamed === true,
    imported: inputs.__imported === true,
    fingerprints: asValues(inputs.__fingerprints),
  };
}

export function withMarks(inputs: Values, { autoNamed, imported, fingerprints = {} }: InputMarks): Values {
  return {
    ...inputs,
    ...(autoNamed ? { __autoNamed: true } : {}),
    ...(imported ? { __imported: true } : {}),
    ...(Object.keys(fingerprints).length > 0 ? { __fingerprints: fingerprints } : {}),
  };
}

export function withoutMarks(inputs: Values): Values {
  return Object.fromEntries(Object.entries(inputs).filter(([name]) => !name.startsWith("__")));
}
