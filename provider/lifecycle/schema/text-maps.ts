/** Maps of text, which the engine holds as lists of name and value. */
import { z } from "zod";
import type { Property } from "../../../model";
import { text } from "./scalars";

export const textMap = (): z.ZodRecord<z.ZodType<string>, z.ZodType<string>> =>
  z.record(text({ pattern: /^[\w.-]+$/, accepts: "a name of ASCII letters, digits, dots, _ and -" }), text());

export function toPairs(map: Record<string, string | undefined>): Property[] {
  return Object.entries(map).map(([name, value]) => ({ name, value }));
}

export function fromPairs(pairs: readonly Property[] = []): Record<string, string> {
  return Object.fromEntries(pairs.map(({ name = "", value = "" }) => [name, value]));
}

export function omitting(map: Record<string, string>, keys: readonly string[]): Record<string, string> {
  return Object.fromEntries(Object.entries(map).filter(([key]) => !keys.includes(key)));
}
