import { z } from "zod";
import type { StructName, Structs } from "../../../model";
import type { Some } from "../values/values";

/**
 * What changing an input costs. `reboot` is an update that a running VM takes only at its next boot.
 * `refuse` is for what cannot be done without loss: the change fails in preview.
 */
export type Cost = "update" | "reboot" | "replace" | "refuse";

/**
 * What the documentation says of a change where the cost alone would mislead. The resource's own code holds the limit.
 * With `conditional`, the description gives the conditions.
 */
export type ChangeLimit = "hot-plug" | "stop" | "unplug" | "grow" | "maintenance" | "installation" | "conditional";

/** All that is said about a property besides its type. `Entity` is the engine object that it maps to. */
export interface PropertyMeta<Entity = object, T = unknown> {
  /** What it means. The default and the cost of a change are added from the members below. */
  description: string;

  /** Where the value lies in the entity. The paths inside a block or a list that has one are relative to it. */
  path?: string;
  /** For a value that is not at one path. */
  read?(entity: Entity): Some<T> | undefined;
  write?(value: T): Entity;
  /** The engine replaces this block as a whole, so a change also sends its undeclared members, as they are. */
  sendWhole?: boolean;
  /** The first engine version that has it, where the API model does not tell. */
  since?: string;

  /** The default is `update`, or the cost of the enclosing property. */
  change?: Cost;
  /** Only for the documentation, and not inherited. */
  changeLimit?: ChangeLimit;
  /** Why a change is refused, and what to do instead. */
  because?: string;
  /** For a value that the engine normalises. The default is equality, with empty and absent alike. */
  same?(wanted: T, actual: T): boolean;
  /** Stands for the content behind a top-level input, such as a file's. A new fingerprint is a change of the input. */
  fingerprint?(value: T): Promise<string | undefined>;

  /** Sent when the object or entry is made without this input, and restored when the input is removed. */
  default?: T;
  /** What the engine picks by itself. Restored when the input is removed. */
  engineDefault?: T;
  /** Only for the documentation: what a new object gets without this input, if the two above do not tell. */
  defaultText?: string;
  /**
   * Sent when the input is removed, for a value that has no empty form: `{ vlan: {} }`.
   * On an input that cannot be updated, it makes removal a change like any other.
   */
  clear?: Entity;
  /** Removing the input leaves the value. Without this, text, references and collections are emptied. */
  keepWhenRemoved?: boolean;

  /** On a list or a map: entries that the program does not declare are left alone, and order does not matter. */
  shared?: boolean;
  /** On a top-level map: each entry is an object of its own, which a delete destroys too. */
  ownsEntries?: boolean;
  /** On a list of blocks: the member that identifies an entry. Order does not matter. */
  key?: string;
  /** On a list of plain values: order does not matter. */
  unordered?: boolean;

  secret?: boolean;
  /** Never read back: a password, or a setting of the provider's own. It cannot drift, and import leaves it out. */
  writeOnly?: boolean;
  /** Whether every object has this value, so that its output is never undefined. True by default for `output`. */
  always?: boolean;
  /**
   * The inputs whose change makes this value unknown in a preview, or "any". A declared value stays known, unless it
   * is `shared`: the engine may then add entries of its own.
   */
  changesWith?: readonly string[] | "any";
}

export type Role = "required" | "optional" | "output";

const declared = new WeakMap<object, { role: Role; meta: PropertyMeta; schema: z.ZodType; entity?: StructName }>();

export function declarationOf(schema: object): ReturnType<typeof declared.get> {
  return declared.get(schema);
}

type PathIn<Entity, Path extends string> = Path extends `${infer Head}.${infer Rest}`
  ? Head extends keyof Entity
    ? `${Head}.${PathIn<NonNullable<Entity[Head]>, Rest>}`
    : keyof Entity & string
  : keyof Entity & string;

type Meta<Entity, Schema extends z.ZodType, Path extends string> = Omit<
  PropertyMeta<Entity, NoInfer<z.output<Schema>>>,
  "path"
> & {
  path?: Path extends PathIn<Entity, Path> ? Path : PathIn<Entity, Path>;
};

export interface PropertyMakers<Entity> {
  required<Schema extends z.ZodType, Path extends string>(
    schema: Schema,
    meta: Meta<Entity, Schema, Path>,
  ): z.ZodNonOptional<Schema>;
  optional<Schema extends z.ZodType, Path extends string>(
    schema: Schema,
    meta: Meta<Entity, Schema, Path>,
  ): z.ZodOptional<Schema>;
  /** A value that a program can read and not set. */
  output<Schema extends z.ZodType, Path extends string>(
    schema: Schema,
    meta: Meta<Entity, Schema, Path>,
  ): z.ZodOptional<Schema>;
}

/**
 * Makes the properties that map to an engine type, so that a misspelt path is a compile error.
 * A property's schema is a scalar, or a `z.object` of properties, or a `z.array` or `z.record` of either.
 */
export function propertiesOf<Type extends StructName>(entity: Type): PropertyMakers<Structs[Type]>;
export function propertiesOf<Entity extends object = object>(): PropertyMakers<Entity>;
export function propertiesOf(entity?: StructName): PropertyMakers<object> {
  function declare<Wrapper extends object>(
    wrapper: Wrapper,
    role: Role,
    schema: z.ZodType,
    meta: PropertyMeta,
  ): Wrapper {
    declared.set(wrapper, { role, meta, schema, entity });
    return wrapper;
  }
  return {
    required: (schema, meta) => declare(z.nonoptional(schema), "required", schema, meta),
    optional: (schema, meta) => declare(z.optional(schema), "optional", schema, meta),
    output: (schema, meta) => declare(z.optional(schema), "output", schema, meta),
  };
}

/** The canonical values of some properties: sizes in bytes, references as ids. */
export type ValuesOf<Properties extends z.ZodRawShape> = z.output<z.ZodObject<Properties>>;
