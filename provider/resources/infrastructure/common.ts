import { z } from "zod";
import type { Property } from "../../../model";
import { WaitTimeout, type Engine, type WaitOptions } from "../../api";
import { integer, ipAddress, isDenied, text } from "../../lifecycle";

export const vlanId = (): z.ZodType<number> => integer({ min: 0, max: 4094 });
export const nameServers = (): z.ZodArray<z.ZodType<string>> => z.array(ipAddress());
export const textMap = (): z.ZodRecord<z.ZodType<string>, z.ZodType<string>> =>
  z.record(text({ pattern: /^[\w.-]+$/, accepts: "a name of ASCII letters, digits, dots, _ and -" }), text());
export const networkLabel = (): z.ZodType<string> =>
  text({ pattern: /^[\w-]*$/, accepts: "a label of ASCII letters, digits, _ and -" });

export function toPairs(map: Record<string, string | undefined>): Property[] {
  return Object.entries(map).map(([name, value]) => ({ name, value }));
}

export function fromPairs(pairs: readonly Property[] = []): Record<string, string> {
  return Object.fromEntries(pairs.map(({ name = "", value = "" }) => [name, value]));
}

export function omitting(map: Record<string, string>, keys: readonly string[]): Record<string, string> {
  return Object.fromEntries(Object.entries(map).filter(([key]) => !keys.includes(key)));
}

/** `VM db`, `VM web`. */
export function describeAll(noun: string, objects: readonly { id?: string; name?: string }[]): string[] {
  return objects.map(({ id, name }) => `${noun} ${name ?? id}`);
}

/** For a list that a user with no administrator role may not read. */
export function orNone<Item>(list: Promise<Item[]>): Promise<Item[]> {
  return list.catch((error: unknown) => (isDenied(error) ? [] : Promise.reject(error)));
}

/** Like `waitFor`, but undefined once the wait's own limit has passed. */
export async function waitAWhile<Result>(
  engine: Engine,
  probe: () => Promise<Result | undefined | false>,
  options: WaitOptions & { timeoutMs: number },
): Promise<Result | undefined> {
  try {
    return await engine.waitFor(probe, options);
  } catch (error) {
    if (error instanceof WaitTimeout && error.timeoutMs === options.timeoutMs) return undefined;
    throw error;
  }
}
