import type { Action, StructName, Structs } from "../../../model";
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
import { FIRST_VERSION_OF_PATHS } from "../v3/features";
import { atLeast, supports } from "../versions";
import { fit } from "./fit";
import { followLinks } from "./follow";
import { type Context, type Route, unsupported } from "./route";

type Verb = "list" | "find" | "add" | "update" | "remove" | "act";

/** The calls of the newest API, on an engine that lacks some of it. */
export class OlderApi implements Api {
  constructor(
    private readonly rest: Rest,
    private readonly scope: Scope,
    private readonly version: EngineVersion,
    private readonly routes: readonly Route[],
  ) {}

  async get<Type extends StructName>(type: Type, path: string, options: ReadOptions = {}): Promise<Structs[Type]> {
    const found = await this.find(type, path, options);
    if (!found) throw new EngineError({ doing: `reading ${path}`, status: 404, reason: "Not Found" });
    return found;
  }

  async find<Type extends StructName>(
    type: Type,
    path: string,
    options: ReadOptions = {},
  ): Promise<Structs[Type] | undefined> {
    if (this.firstVersionIfLacking(path)) return undefined;
    const [own, links] = this.splitLinks(options);
    const found = await this.findPlain(type, path, own);
    return found && (await this.follow(type, found, path, links)) ? found : undefined;
  }

  async list<Type extends StructName>(type: Type, path: string, options: ListOptions = {}): Promise<Structs[Type][]> {
    if (this.firstVersionIfLacking(path)) return [];
    const [own, links] = this.splitLinks(options);
    const [route, context] = this.routeFor("list", path);
    const items = await (route?.list?.(context, own) ?? this.rest.list(type, path, own));
    const stillThere = await Promise.all(items.map((item) => this.follow(type, item, `${path}/${idOf(item)}`, links)));
    return items.filter((_, index) => stillThere[index]);
  }

  async add<Type extends StructName>(
    type: Type,
    path: string,
    body: Structs[Type],
    options: AddOptions<Structs[Type]>,
  ): Promise<Reply<Structs[Type]>> {
    const [route, context] = this.routeForWrite("add", path, options);
    const fitted = fit(type, body, this.version, options.doing);
    return route?.add?.(context, fitted, options) ?? this.rest.add(type, path, fitted, options);
  }

  async update<Type extends StructName>(
    type: Type,
    path: string,
    body: Structs[Type],
    options: WriteOptions,
  ): Promise<Reply<Structs[Type]>> {
    const [route, context] = this.routeForWrite("update", path, options);
    const fitted = fit(type, body, this.version, options.doing);
    return route?.update?.(context, fitted, options) ?? this.rest.update(type, path, fitted, options);
  }

  async remove(path: string, options: WriteOptions): Promise<Accepted> {
    const [route, context] = this.routeForWrite("remove", path, options);
    return route?.remove?.(context, options) ?? this.rest.remove(path, options);
  }

  async act(path: string, body: Action, options: ActionOptions): Promise<Reply<Action>> {
    const [route, context] = this.routeForWrite("act", path, options);
    const fitted = fit("Action", body, this.version, options.doing);
    return route?.act?.(context, fitted, options) ?? this.rest.act(path, fitted, options);
  }

  private async findPlain<Type extends StructName>(
    type: Type,
    path: string,
    options: ReadOptions,
  ): Promise<Structs[Type] | undefined> {
    const [route, context] = this.routeFor("find", path);
    if (route?.find) return route.find(context, options);
    const cut = path.lastIndexOf("/");
    const [parent, parentContext] = this.routeFor("list", path.slice(0, Math.max(cut, 0)));
    if (!parent?.list) return this.rest.find(type, path, options);
    try {
      const id = decodeURIComponent(path.slice(cut + 1));
      return (await parent.list(parentContext, options)).find((item) => idOf(item) === id);
    } catch (error) {
      const owner = parentContext.path.split("/").slice(0, -1).join("/");
      if (error instanceof EngineError && error.status === 404 && !(await this.rest.readIfThere(owner)))
        return undefined;
      throw error;
    }
  }

  /** False if the object was removed between its own read and those of its links. */
  private async follow(type: StructName, entity: object, path: string, links: readonly string[]): Promise<boolean> {
    try {
      await followLinks(this, type, entity, path, links);
    } catch (error) {
      if (!(error instanceof EngineError) || error.status !== 404) throw error;
      if (!(await this.findPlain(type, path, {}))) return false;
      // It was a linked object that went.
      await followLinks(this, type, entity, path, links);
    }
    return true;
  }

  /** The options for the engine, and the links that it cannot follow itself. */
  private splitLinks<Options extends ReadOptions>(options: Options): [Options, readonly string[]] {
    return supports(this.version, "follow") ? [options, []] : [{ ...options, follow: undefined }, options.follow ?? []];
  }

  private firstVersionIfLacking(path: string): string | undefined {
    return FIRST_VERSION_OF_PATHS.find(([pattern, first]) => !atLeast(this.version, first) && pattern.test(path))?.[1];
  }

  private routeForWrite(verb: Verb, path: string, { doing }: WriteOptions): [Route | undefined, Context] {
    const first = this.firstVersionIfLacking(path);
    if (first) throw unsupported(doing, "This", first, this.version);
    return this.routeFor(verb, path);
  }

  private routeFor(verb: Verb, path: string): [Route | undefined, Context] {
    const segments = path.split("/");
    const shape = segments.map((segment, index) => (index % 2 === 1 ? "*" : segment)).join("/");
    const { version, rest, scope } = this;
    const route = this.routes.find(
      (one) => one.path === shape && one[verb] && !(one.before && atLeast(version, one.before)),
    );
    return [route, { path, ids: segments.filter((_, index) => index % 2 === 1), version, api: this, rest, scope }];
  }
}

function idOf(entity: object): string | undefined {
  return "id" in entity ? String(entity.id) : undefined;
}
