/** Finds the object that a killed run made for a resource and never got into the state. */
import { EngineError, looseTerm } from "../../api";
import type { Context, Resource } from "../definitions/definition";
import { isDenied, nameOf, NOWHERE, type Located } from "../references/directory";
import type { Kind } from "../references/kinds";
import { writeBlock } from "../schema/mapping";
import { isMarkedFor, needsUniqueName, stemOf } from "../references/naming";
import { scopeOf } from "../references/references";
import type { Values } from "../values/values";
import { findEntity, type Operation } from "./context";

/** The kinds that can be many, and whose names the engine can search by pattern. */
const SEARCH_FIELDS: Record<string, string> = { Vm: "name", Template: "name", Disk: "alias" };

/** What is known of a create that has begun. */
export interface Intent {
  /** Only a generated one: a given name is in the program, and may be secret. */
  name?: string;
  /** The ids of the objects that had the name already. */
  namesakes: string[];
  id?: string;
}

/** What the front end knows of the resource that an operation is for. */
export interface Origin {
  /** The same in every run, and different for every other resource, of this stack or another. */
  identity: string;
  /** Whether the state holds this object, as it does the old one of a replacement. */
  isManaged(id: string): boolean;
  /** A record that outlives the process. */
  intent: {
    location(): string;
    read(): Intent | undefined;
    write(intent: Intent): void;
    /** The front end is about to learn the outcome. */
    end(): void;
  };
}

export class Leftovers {
  private readonly name: string | undefined;
  private namesakes: string[] = [];

  private constructor(
    private readonly resource: Resource,
    private readonly kind: Kind,
    private readonly operation: Operation,
    private readonly origin: Origin,
    private readonly context: Context,
    private readonly wanted: Values,
    private readonly autoNamed: boolean,
  ) {
    const name = wanted.name ?? kind.nameOf?.(writeBlock(resource.shape, wanted));
    this.name = typeof name === "string" ? name : undefined;
  }

  static of(
    resource: Resource,
    operation: Operation,
    context: Context,
    wanted: Values,
    autoNamed = false,
  ): Leftovers | undefined {
    const { kind } = resource;
    const { origin } = operation;
    return kind && origin && new Leftovers(resource, kind, operation, origin, context, wanted, autoNamed);
  }

  /**
   * Refuses where the record of an unfinished create leads to an object. Without a record, the engine alone cannot tell
   * a leftover from the old object of a forced replacement, or from that of a stack of the same name, so it only warns.
   */
  async check(): Promise<void> {
    const { kind, origin, operation } = this;
    const intent = origin.intent.read();
    const candidates = await this.candidates();
    this.namesakes = candidates.map(({ id }) => id);
    const left = intent && (await this.madeBy(intent, candidates));
    if (left) {
      origin.intent.write({ ...intent, id: left.id });
      throw new Error(
        `An earlier run was cut short after it made ${this.describe(left)}, which may be incomplete and is not in the ` +
          `state. Remove it on the engine, or adopt it with: ${operation.importCommand(left.id)}\n` +
          `To make another beside it, delete ${origin.intent.location()}`,
      );
    }
    if (intent && !intent.id && !this.name)
      operation.warn(
        `An earlier run was cut short while creating this ${kind.noun}. If it left one, import or remove it.`,
      );
    for (const suspect of candidates.filter((it) => this.isSuspect(it))) {
      operation.warn(
        `The engine already has ${this.describe(suspect)}. If a run that was cut short left it, this one makes a second. ` +
          `To adopt it instead: ${operation.importCommand(suspect.id)}`,
      );
    }
  }

  /** Before the first write, and again once the id is known. */
  record(id?: string): void {
    this.origin.intent.write({ name: this.autoNamed ? this.name : undefined, namesakes: this.namesakes, id });
  }

  /** The record stays where the engine may have made the object unseen, or the front end may no longer be listening. */
  end(id: string | undefined, error?: unknown): void {
    const wasUnanswered = id === undefined && error instanceof EngineError && !["refused", "job"].includes(error.kind);
    if (!this.context.engine.signal.aborted && !wasUnanswered) this.origin.intent.end();
  }

  private describe(object: Located): string {
    const name = nameOf(this.kind, object);
    return `the ${this.kind.noun} ${name ? `"${name}" (${object.id})` : object.id}`;
  }

  private isSuspect(object: Located): boolean {
    const { identity, isManaged } = this.origin;
    if (isManaged(object.id)) return false;
    if (this.autoNamed) return isMarkedFor(identity, nameOf(this.kind, object) ?? "");
    // Many disks share a name, and only they take an id of the provider's choosing.
    return this.kind.type !== "Disk" || isMarkedFor(identity, object.id);
  }

  private async madeBy({ id, name, namesakes }: Intent, candidates: Located[]): Promise<Located | undefined> {
    const { isManaged } = this.origin;
    if (id !== undefined) {
      const entity = isManaged(id) ? undefined : await findEntity(this.resource, this.context, id, {});
      return entity && { id, entity };
    }
    const named = name === undefined ? candidates.filter(() => !this.autoNamed) : await this.inScope(name);
    return named.find((it) => !namesakes.includes(it.id) && !isManaged(it.id));
  }

  /** A given name that must be unique has a check of its own. */
  private async candidates(): Promise<Located[]> {
    const { name, kind, context } = this;
    if (name === undefined) return [];
    if (!this.autoNamed) return needsUniqueName(this.resource, this.wanted) ? [] : this.inScope(name);
    if (!isMarkedFor(this.origin.identity, name)) return [];
    const field = SEARCH_FIELDS[kind.type];
    const stem = stemOf(name);
    const search = async (term: string): Promise<Located[]> => {
      const entities = await context.engine.list(kind.type, kind.collection, { search: term });
      return (entities as Located["entity"][]).map((entity) => ({ id: String(entity.id), entity }));
    };
    // What was left is older than this run, so one list serves all its resources.
    const list = (): Promise<Located[]> => context.memo.once("leftovers", kind.type, () => context.directory.all(kind));
    const found = kind.nested ? this.inScope() : field ? search(looseTerm(field, `${stem}*`)) : list();
    return (await unlessDenied(found)).filter((it) => stemOf(nameOf(kind, it) ?? "") === stem);
  }

  private async inScope(name?: string): Promise<Located[]> {
    const { resource, kind, context, wanted } = this;
    const within = kind.scope || kind.nested ? await scopeOf(resource, context, wanted) : NOWHERE;
    const isPlaced = within && (!kind.nested || (kind.owner && within.has(kind.owner)));
    return isPlaced ? unlessDenied(context.directory.all(kind, within, name)) : [];
  }
}

function unlessDenied(list: Promise<Located[]>): Promise<Located[]> {
  return list.catch((error: unknown) => (isDenied(error) ? [] : Promise.reject(error)));
}
