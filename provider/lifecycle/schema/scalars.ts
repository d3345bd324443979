/** The kinds of plain value. Each parses what users type into one canonical form, and says what it accepts. */
import { isIP, SocketAddress } from "node:net";
import { z } from "zod";
import { illegalXmlCharacter } from "../../api";
import type { Kind } from "../references/kinds";
import { valueAt } from "../values/paths";
import { formatSize, parseSize } from "../values/sizes";
import { suggestion } from "./suggestions";
import type { Value } from "../values/values";

export type ScalarType = "string" | "integer" | "number" | "boolean";

export interface NameRule {
  maxLength: number;
  /** One legal character, such as `/[\w-]/`. */
  character: RegExp;
  /** The legal characters in words. */
  characters: string;
}

export interface ScalarInfo<T = Value> {
  type: ScalarType;
  /** The type of the canonical form, where it differs. */
  outputType?: ScalarType;
  /** Completes "expected …" in errors, and "Accepts …" in the docs. */
  accepts: string;
  /** The value is a name or an id of such an object. */
  kind?: Kind;
  /** The value is a name that the provider may generate. */
  naming?: NameRule;
  /** Empty text is legal, and clears the value. */
  clearable?: boolean;
  /** The canonical form as a user would write it. */
  spell?(value: T): Value;
  toEngine?(value: T): unknown;
  fromEngine?(raw: unknown): T | undefined;
}

const scalars = new WeakMap<object, ScalarInfo<unknown>>();

export function scalarInfoOf(schema: object): ScalarInfo<unknown> | undefined {
  return scalars.get(schema);
}

/** Declares a kind of plain value. The message of a custom issue replaces the "expected …" one. */
export function scalar<T>(schema: z.ZodType<T>, info: ScalarInfo<T>): z.ZodType<T> {
  scalars.set(schema, info);
  return schema;
}

function refuse(context: z.RefinementCtx, message: string): never {
  context.addIssue({ code: "custom", message });
  return z.NEVER;
}

function storableText(): z.ZodString {
  return z
    .string()
    .refine((value) => !illegalXmlCharacter(value), "it holds a control character, which the engine cannot store.");
}

export interface TextRule {
  maxLength?: number;
  pattern?: RegExp;
  /** The pattern in words. */
  accepts?: string;
  /** Runs before the checks. */
  normalize?: (text: string) => string;
}

export function text({ maxLength, pattern, accepts, normalize }: TextRule = {}): z.ZodType<string> {
  let checked = storableText();
  if (maxLength !== undefined) checked = checked.max(maxLength);
  if (pattern) checked = checked.regex(pattern);
  return scalar(normalize ? z.string().transform(normalize).pipe(checked) : checked, {
    type: "string",
    accepts: (accepts ?? "text") + (maxLength === undefined ? "" : `, at most ${maxLength} characters`),
    clearable: pattern?.test("") ?? true,
  });
}

export const NAME_CHARACTERS = {
  ascii: { character: /[\w-]/, characters: "ASCII letters, digits, _ and -" },
  asciiAndDots: { character: /[\w.-]/, characters: "ASCII letters, digits, dots, _ and -" },
  unicode: { character: /[\p{L}0-9._-]/u, characters: "letters, digits, dots, _ and -" },
  any: { character: /[^\p{Cc}\p{Surrogate}\uFFFE\uFFFF]/u, characters: "printable characters" },
} as const;

/** An object's own name. As the top-level `name`, it is generated when the program gives none. */
export function objectName(characters: keyof typeof NAME_CHARACTERS, maxLength: number): z.ZodType<string> {
  const naming = { ...NAME_CHARACTERS[characters], maxLength };
  const schema = z
    .string()
    .max(maxLength)
    .regex(new RegExp(`^${naming.character.source}+$`, "u"));
  return scalar(schema, { type: "string", accepts: `a name of 1 to ${maxLength} ${naming.characters}`, naming });
}

export interface Bounds {
  min?: number;
  max?: number;
}

function numeric(type: "integer" | "number", { min, max }: Bounds): z.ZodType<number> {
  // The engine's plain integers have 32 bits.
  const number = (type === "integer" ? z.int() : z.number()).min(min ?? -(2 ** 31)).max(max ?? 2 ** 31 - 1);
  const range =
    min === undefined
      ? max === undefined
        ? ""
        : ` up to ${max}`
      : max === undefined
        ? ` from ${min} up`
        : ` from ${min} to ${max}`;
  const fromText = (value: unknown): unknown =>
    typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value;
  return scalar(z.preprocess(fromText, number), {
    type,
    accepts: `a ${type === "integer" ? "whole " : ""}number${range}`,
  });
}

export function integer(bounds: Bounds = {}): z.ZodType<number> {
  return numeric("integer", bounds);
}

export function decimal(bounds: Bounds = {}): z.ZodType<number> {
  return numeric("number", bounds);
}

export function flag(): z.ZodType<boolean> {
  const schema = z.union([z.boolean(), z.stringbool({ truthy: ["true"], falsy: ["false"] })]);
  return scalar(schema, { type: "boolean", accepts: "true or false" });
}

/** One of some words, in any case. */
export function choice<const Word extends string>(words: readonly Word[]): z.ZodType<Word> {
  const accepts = `one of ${words.join(", ")}`;
  const match = (typed: string): Word | undefined =>
    words.find((word) => word.toLowerCase() === typed.trim().toLowerCase());
  const schema = z
    .string()
    .transform((typed, context) => match(typed) ?? refuse(context, `expected ${accepts}.${suggestion(typed, words)}`));
  // A newer engine may answer with a word that this list lacks; it must still show as drift.
  const fromEngine = (raw: unknown): Word | undefined =>
    typeof raw === "string" ? (match(raw) ?? (raw as Word)) : undefined;
  return scalar(schema, { type: "string", accepts, fromEngine });
}

export interface SizeRule extends Bounds {
  multipleOf?: number;
  /** The bytes in one of the engine's units, where it does not count bytes. */
  engineUnit?: number;
}

/** Text with a unit in a program, bytes everywhere else. */
export function size({ min = 0, max, engineUnit = 1, multipleOf = engineUnit }: SizeRule = {}): z.ZodType<number> {
  const accepts = 'a size with a unit, such as "512 MiB" or "8 GiB"';
  const schema = z.union([z.string(), z.number()]).transform((typed, context) => {
    if (/^\s*\d+(\.\d+)?\s*$/.test(String(typed))) return refuse(context, `the unit is missing; expected ${accepts}.`);
    const bytes = parseSize(String(typed));
    if (bytes === undefined) return refuse(context, `expected ${accepts}.`);
    if (bytes < min) return refuse(context, `expected at least ${formatSize(min)}.`);
    if (max !== undefined && bytes > max) return refuse(context, `expected at most ${formatSize(max)}.`);
    return bytes % multipleOf === 0 ? bytes : refuse(context, `expected a multiple of ${formatSize(multipleOf)}.`);
  });
  return scalar(schema, {
    type: "string",
    outputType: "number",
    accepts,
    spell: formatSize,
    toEngine: (bytes) => bytes / engineUnit,
    fromEngine: (raw) => (typeof raw === "number" ? raw * engineUnit : undefined),
  });
}

/** A name or an id in a program, an id everywhere else. Empty text means none, unless the input is required. */
export function reference(kind: Kind): z.ZodType<string> {
  return scalar(storableText(), {
    type: "string",
    accepts: `the ${kind.noun}'s name or id`,
    kind,
    clearable: true,
    toEngine: (id) => (id === "" ? {} : { id }),
    fromEngine: (raw) => z.string().safeParse(valueAt(raw, ["id"])).data,
  });
}

/** A compatibility level such as `4.7`; a `Version` on the engine. */
export function compatibilityLevel(): z.ZodType<string> {
  const schema = z
    .union([z.string(), z.number()])
    .transform(String)
    .pipe(z.string().regex(/^\d+\.\d+$/));
  return scalar(schema, {
    type: "string",
    accepts: 'a version such as "4.7"',
    toEngine: (level) => ({ major: Number(level.split(".")[0]), minor: Number(level.split(".")[1]) }),
    fromEngine: (raw) => {
      const parts = [valueAt(raw, ["major"]), valueAt(raw, ["minor"])];
      return parts.includes(undefined) ? undefined : parts.join(".");
    },
  });
}

export function macAddress(): z.ZodType<string> {
  return text({
    normalize: (typed) => typed.trim().toLowerCase().replaceAll("-", ":"),
    pattern: /^[0-9a-f]{2}(:[0-9a-f]{2}){5}$/,
    accepts: "a MAC address such as 56:6f:1a:2b:00:01",
  });
}

/** IPv6 addresses have many spellings; this gives the shortest. */
export function canonicalIp(address: string): string {
  return isIP(address) === 6 ? new SocketAddress({ address, family: "ipv6" }).address : address;
}

export function ipAddress(family?: 4 | 6): z.ZodType<string> {
  const accepts = `an IP${family ? `v${family}` : ""} address`;
  const fits = (address: string): boolean => (family ? isIP(address) === family : isIP(address) !== 0);
  const schema = z.string().trim().refine(fits, `expected ${accepts}.`).transform(canonicalIp);
  return scalar(schema, {
    type: "string",
    accepts,
    fromEngine: (raw) => (typeof raw === "string" ? canonicalIp(raw) : undefined),
  });
}
