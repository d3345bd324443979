import type { Action } from "../../../model";
import type {
  Accepted,
  ActionOptions,
  AddOptions,
  Api,
  EngineVersion,
  ListOptions,
  ReadOptions,
  Reply,
  WriteOptions,
} from "../engine";
import { EngineError } from "../errors";
import type { Rest } from "../rest";
import type { Scope } from "../scope";

export interface Context {
  /** As the caller gave it. */
  path: string;
  /** The segments that stand at the route's `*`. */
  ids: string[];
  version: EngineVersion;
  /** The calls of v4, adapted. */
  api: Api;
  /** The engine's own calls. */
  rest: Rest;
  scope: Scope;
}

/**
 * How older engines do what v4 does at one path. A call that a route leaves out goes to the engine as it is, except
 * that an item of an adapted list is sought in that list.
 */
export interface Route<Entity extends object = object> {
  /** The v4 path, with a star for each id. */
  path: string;
  /** The first version that does not need the route. Without it, all that speak its API version do. */
  before?: string;
  list?(context: Context, options: ListOptions): Promise<Entity[]>;
  find?(context: Context, options: ReadOptions): Promise<Entity | undefined>;
  add?(context: Context, body: Entity, options: AddOptions<Entity>): Promise<Reply<Entity>>;
  update?(context: Context, body: Entity, options: WriteOptions): Promise<Reply<Entity>>;
  remove?(context: Context, options: WriteOptions): Promise<Accepted>;
  act?(context: Context, body: Action, options: ActionOptions): Promise<Reply<Action>>;
}

export function route<Entity extends object>(definition: Route<Entity>): Route {
  return definition;
}

export function unsupported(
  doing: string,
  what: string,
  first: string,
  version: EngineVersion,
  advice?: string,
): EngineError {
  const detail = `${what} needs engine ${first} or later, and this one is ${version.text}.`;
  return new EngineError({ kind: "unsupported", doing, detail, advice });
}

/** For a route that has put the parameters into the body. */
export function withoutQuery<Options extends WriteOptions>(options: Options): Options {
  return { ...options, query: undefined };
}

export function isSet({ query }: WriteOptions, parameter: string): boolean {
  return String(query?.[parameter]) === "true";
}
