import type { z } from "zod";
import type { StructName, Structs } from "../../../model";
import type { Engine, Query, ReadOptions, Reply } from "../../api";
import type { Changes } from "../values/changes";
import type { Directory } from "../references/directory";
import type { Kind } from "../references/kinds";
import type { Memo } from "../references/memo";
import type { Path } from "../values/paths";
import type { Activity, Precedent, Role } from "../ordering/precedence";
import type { ValuesOf } from "../schema/properties";
import { compileBlock, type BlockShape } from "../schema/shape";
import type { Some, Values } from "../values/values";

/** What every step of every resource can use. */
export interface Context {
  engine: Engine;
  directory: Directory;
  /** For reads that hold for a whole run, such as the list of operating systems. */
  memo: Memo;
  /** What the earlier steps of a preview will create, and the ids of the objects that they will update. */
  planned: { names: ReadonlySet<string>; resources: ReadonlySet<string>; updates: ReadonlySet<string> };
  /** The resource's own notes, kept in its state. Change them in place. They are not secret. */
  notes: Values;
  warn(message: string): void;
  inform(message: string): void;
  /** The front end's command that adopts an existing object as this resource. */
  importCommand(id: string): string;
  /** Whether the program has this object as a resource of its own, so that no other may destroy it. */
  isWanted(kind: Kind, id: string): Promise<boolean>;
  /** Runs `work` while no other operation of this run holds `key`. It is not re-entrant. */
  exclusive<Result>(key: string, work: () => Promise<Result>): Promise<Result>;
  /** The other creates, updates and deletes that are under way. */
  others(): Activity[];
  /** For a precedent that holds from the middle of a step. Others belong in the definition. */
  after(precedent: Precedent): Promise<void>;
  /**
   * Waits for something that another resource of the program may bring about without being referred to, such as
   * a data center coming up. False once the rest of the run has gone quiet and the probe still fails.
   */
  waitForOthers(probe: () => Promise<boolean>, doing: string): Promise<boolean>;
}

export interface ReadStep<V> extends Context {
  id: string;
  /** The object's API path. */
  path: string;
  /** The inputs that the program declares. Undefined in an import or a look-up, which want everything. */
  declared: Some<V> | undefined;
}

/** The inputs as far as they are known. In a preview, others may be declared and not known yet. */
export interface Draft<V> {
  known: Some<V>;
  /** Whether the program gives this input, known or not. */
  declares(path: string | Path): boolean;
  /** Whether any of this input is not known yet. */
  isUnknown(path: string | Path): boolean;
}

export interface ValidateStep<V> extends Draft<V> {
  problem(path: string | Path, reason: string): void;
}

export interface PlanStep<Entity, V> extends Context, Draft<V> {
  /** False just before the change is made. */
  preview: boolean;
  /** Undefined for an object that is still to be made. */
  current: { id: string; path: string; entity: Entity; actual: Some<V>; before: Some<V> } | undefined;
  changes: Changes;
  /** Makes outputs unknown in this preview, where their `changesWith` cannot tell that they may change. */
  unsettle(...outputs: (string | Path)[]): void;
}

export interface AddRequest<Entity> {
  body?: Entity;
  query?: Query;
  retryOn?: RegExp;
  /** Finds the object after a lost reply. By default: by the body's id, else by name where names are unique. */
  lookUp?: () => Promise<Entity | undefined>;
}

export interface CreateStep<Entity, V> extends Context {
  /** For messages: "VM db". */
  label: string;
  wanted: V;
  /** All the mapped inputs, as a request body. */
  body(): Entity;
  /** Adds the object to its collection, and records its id. */
  add(request?: AddRequest<Entity>): Promise<Reply<Entity> & { id: string; path: string }>;
  /** Records the id of an object made another way. From then on, a failure leaves it in state. */
  created(id: string): void;
  /** For an object whose id the client chooses. A later run can tell that the id was made for this resource. */
  newId(): string;
}

export interface ObjectStep<Entity, V> extends Context {
  id: string;
  path: string;
  label: string;
  /** Read just now. */
  entity: Entity;
  actual: Some<V>;
}

export interface UpdateStep<Entity, V> extends ObjectStep<Entity, V> {
  wanted: V;
  /** The inputs at the last change that succeeded. */
  before: Some<V>;
  /** From `actual` to `wanted`. */
  changes: Changes;
  /** This follows `create`, or finishes one that failed. */
  creating: boolean;
  /** The mapped inputs among these changes, as a request body. */
  body(changes?: Changes): Entity;
  /** Sends the body, by default `body()`, unless it is empty. */
  put(body?: Entity, options?: { query?: Query; retryOn?: RegExp }): Promise<Reply<Entity> | undefined>;
  /** The same step on a fresh read. */
  again(): Promise<UpdateStep<Entity, V>>;
}

export interface DeleteStep<Entity, V> extends ObjectStep<Entity, V> {
  declared: Some<V>;
  /** Whether this run is replacing that object, and deletes it before it makes the new one. */
  goesFirst(kind: Kind, id: string): boolean;
  /** Sends the DELETE, and waits until the object is gone. */
  remove(options?: { query?: Query; retryOn?: RegExp }): Promise<void>;
}

/** The old object, with the inputs of the new one. */
export interface ReplaceStep<Entity, V> extends ObjectStep<Entity, V>, Draft<V> {
  /** The old object's inputs. */
  declared: Some<V>;
  /** The old object, and what depends on it, goes before the new one is made. */
  deletesFirst: boolean;
  /** Whether another object, by its resource's name and its id, is sure to be there still when this one is deleted. */
  outlasts(resource: string, id: string): Promise<boolean>;
}

/** Objects that the engine destroys with another, and that can be resources themselves. */
export interface Parts<Entity, V> {
  kind: Kind;
  among(ids: readonly string[], step: ObjectStep<Entity, V>): Promise<string[]> | string[];
}

/** All that is said about a resource. Every step has a default; write only those that need the engine's choreography. */
export interface Definition<Entity, V> {
  name: string;
  description: string;
  /** The reference inputs whose objects tell where the other names are looked up, outermost first. */
  scope?: readonly (keyof V & string)[];
  /** The first engine version that has the resource. */
  since?: string;
  /** The default limit of one create, update or delete, perhaps by the inputs as spelt. The default is 30. */
  timeoutMinutes?: number | ((inputs: Values) => number);
  /** The forms of import id, where they are not the usual ones; false if it cannot be imported. */
  importForms?: readonly string[] | false;
  /** It is kept outside the engine, and can be read without one. */
  isOffEngine?: boolean;
  /** The old object must go before its replacement is made. Without this, only when both have one unique name. */
  deletesFirst?: boolean;

  /**
   * For a kind in which only some objects have a name of their own, unique in its scope. No name is generated for
   * the others. The inputs may hold unknown values.
   */
  ownsName?(inputs: Values): boolean;

  /** The paths of undeclared inputs that something else decides, so that removing one resets nothing. */
  dictated?(declared: Some<V>): readonly string[];

  /** Rules across inputs, without the engine. References are still as spelt. */
  validate?(step: ValidateStep<V>): void;
  /** Read-only checks against the engine, in a preview and again before the change. Throws `PropertyError`. */
  plan?(step: PlanStep<Entity, V>): Promise<void>;

  /** Before a replacement: the top-level inputs that, however they changed, describe the object as it is. */
  alreadyHolds?(step: ReplaceStep<Entity, V>): Promise<readonly string[]>;
  /** Before a replacement, read-only: warns of what goes with the old object, and throws if that cannot go. */
  planReplace?(step: ReplaceStep<Entity, V>): Promise<void> | void;
  /** A delete or a replacement is refused while the program keeps one of these. */
  takesAlong?: Parts<Entity, V>;
  /** Whether work that the last update had to put off is still to do. Every diff asks, so go by `notes` first. */
  isDue?(step: Context & { id: string; path: string }): Promise<boolean>;

  /** The id for what a user typed to import or look up. */
  locate?(text: string, context: Context): Promise<string>;
  readOptions?(declared: Some<V> | undefined): ReadOptions;
  /** Undefined only if the object is gone. */
  find?(step: ReadStep<V>): Promise<Entity | undefined>;
  /** The values that the properties do not read by themselves. It never waits and never writes. */
  observe?(entity: Entity, step: ReadStep<V>): Promise<Some<V>> | Some<V>;
  /** Narrows the values that an import declares. */
  imported?(actual: Some<V>, entity: Entity): Some<V>;

  /** What other definitions call this resource when they say what they come after. */
  roles?: readonly Role[];
  createsAfter?(step: CreateStep<Entity, V>): Precedent | undefined;
  deletesAfter?(step: DeleteStep<Entity, V>): Promise<Precedent | undefined> | Precedent | undefined;

  /** Makes the object exist; `update` follows and does the rest. */
  create?(step: CreateStep<Entity, V>): Promise<void>;
  /** Brings the object from whatever state it is in to what is wanted. The result is then read back and verified. */
  update?(step: UpdateStep<Entity, V>): Promise<void>;
  delete?(step: DeleteStep<Entity, V>): Promise<void>;
}

/** A definition with its types erased, for the code that serves all resources alike. */
export interface Resource extends Definition<object, Values> {
  kind: Kind | undefined;
  shape: BlockShape;
}

type Declaration<Entity, Properties extends z.ZodRawShape> = { properties: Properties } & Definition<
  NoInfer<Entity>,
  NoInfer<ValuesOf<Properties>>
>;

/** A resource that is an engine object. */
export function defineResource<Type extends StructName, Properties extends z.ZodRawShape>(
  declaration: { kind: Kind<Type> } & Declaration<Structs[Type], Properties>,
): Resource;
/** A resource that is something else, such as a backup's files. It writes `find`, `create` and `delete` itself. */
export function defineResource<Entity extends object, Properties extends z.ZodRawShape>(
  declaration: {
    kind?: undefined;
    find(step: ReadStep<NoInfer<ValuesOf<Properties>>>): Promise<Entity | undefined>;
  } & Declaration<Entity, Properties>,
): Resource;
export function defineResource({
  properties,
  kind,
  ...steps
}: {
  kind?: Kind;
  properties: z.ZodRawShape;
  name: string;
  description: string;
}): Resource {
  return { ...steps, kind, shape: compileBlock(properties, steps.name) };
}
