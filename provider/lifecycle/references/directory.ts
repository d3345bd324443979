/** Finds engine objects by name, and tells what holds them. */
import type { Identified, StructName, Structs } from "../../../model";
import { type Engine } from "../../api";
import { isDenied, orNone } from "../../api/rights";
import { listed, LookupError } from "../errors";
import { collectionPath, isId, engineIdOf, pathOf, type Kind } from "./kinds";
import type { Memo } from "./memo";

/** An object with the id that a resource for it has. */
export interface Located<Type extends StructName = StructName> {
  id: string;
  entity: Structs[Type] & Identified;
}

/** The ids of some objects and of all that hold them, by kind. */
export type Lineage = ReadonlyMap<Kind, readonly string[]>;

export const NOWHERE: Lineage = new Map();

export function nameOf<Type extends StructName>(kind: Kind<Type>, { entity }: Located<Type>): string | undefined {
  return kind.nameOf ? kind.nameOf(entity) : entity.name;
}

function ownerIds(kind: Kind, { id, entity }: Located): string[] {
  if (kind.nested) return id.split("/").slice(0, 1);
  return (kind.ownersOf?.(entity) ?? []).flatMap((owner) => owner?.id ?? []);
}

export class Directory {
  constructor(
    private readonly engine: Engine,
    private readonly memo: Memo,
  ) {}

  /** An object as it was when this run first read it: good for names and owners, not for status. Undefined if gone or hidden. */
  async known<Type extends StructName>(kind: Kind<Type>, id: string): Promise<Structs[Type] | undefined> {
    return this.read(kind, id).catch((error: unknown) => (isDenied(error) ? undefined : Promise.reject(error)));
  }

  /** A denied read proves nothing. */
  isGone(kind: Kind, id: string): Promise<boolean> {
    return this.read(kind, id).then(
      (entity) => !entity,
      (error: unknown) => (isDenied(error) ? false : Promise.reject(error)),
    );
  }

  private read<Type extends StructName>(kind: Kind<Type>, id: string): Promise<Structs[Type] | undefined> {
    return this.memo.once(kind.type, `id ${id}`, () => this.engine.find(kind.type, pathOf(kind, id)));
  }

  /** The engine's own id, which is all that a reference holds. The owner of a nested object is kept for `fullIdOf`. */
  async shorten(kind: Kind, id: string): Promise<string> {
    if (kind.nested && id.includes("/")) (await this.fullIds(kind)).set(engineIdOf(id), id);
    return engineIdOf(id);
  }

  /** Undefined where no reference of this run has named the owner. */
  async fullIdOf(kind: Kind, engineId: string): Promise<string | undefined> {
    return (await this.fullIds(kind)).get(engineId);
  }

  private fullIds(kind: Kind): Promise<Map<string, string>> {
    return this.memo.once("full ids", kind.type, async () => new Map<string, string>());
  }

  /** For a preview: from this step on, the name means this object. */
  async planRename(kind: Kind, id: string, name: string): Promise<void> {
    (await this.plannedRenames(kind)).set(name, id);
  }

  private plannedRenames(kind: Kind): Promise<Map<string, string>> {
    return this.memo.once("planned renames", kind.type, async () => new Map<string, string>());
  }

  async lineage(kind: Kind, id: string): Promise<Lineage> {
    const entity = kind.owner && !kind.nested ? await this.known(kind, id) : undefined;
    return this.lineageOf(kind, { id, entity: entity ?? {} });
  }

  private async lineageOf(kind: Kind, located: Located): Promise<Lineage> {
    const lineage = new Map([[kind, [located.id]]]);
    for (const ownerId of kind.owner ? ownerIds(kind, located) : []) {
      for (const [above, ids] of kind.owner ? await this.lineage(kind.owner, ownerId) : []) {
        lineage.set(above, [...(lineage.get(above) ?? []), ...ids]);
      }
    }
    return lineage;
  }

  /** The id of the nearest `holder` above an object, such as a VM's data center. */
  async holderOf(kind: Kind, id: string, holder: Kind): Promise<string | undefined> {
    return (await this.lineage(kind, id)).get(holder)?.[0];
  }

  /** Every object of a kind, read afresh; with a name, those that have exactly that name. */
  async all<Type extends StructName>(
    kind: Kind<Type>,
    within: Lineage = NOWHERE,
    name?: string,
  ): Promise<Located<Type>[]> {
    const { owner } = kind;
    const owners =
      kind.nested && owner ? (within.get(owner) ?? (await this.all(owner, within)).map(({ id }) => id)) : [undefined];
    const lists = await Promise.all(
      owners.map(async (ownerId) => {
        const path = collectionPath(kind, ownerId);
        const entities = await (name === undefined || kind.nameOf
          ? this.engine.list(kind.type, path)
          : this.engine.named(kind.type, path, name));
        return (entities as Located<Type>["entity"][]).map((entity) => ({
          id: (ownerId ? `${ownerId}/` : "") + entity.id,
          entity,
        }));
      }),
    );
    return this.inScope(
      kind,
      lists.flat().filter((it) => name === undefined || !kind.nameOf || nameOf(kind, it) === name),
      within,
    );
  }

  private async inScope<Type extends StructName>(
    kind: Kind<Type>,
    candidates: Located<Type>[],
    within: Lineage,
  ): Promise<Located<Type>[]> {
    let level = kind.scope;
    while (level && !within.has(level)) level = level.owner;
    const scope = level;
    if (!scope) return candidates;
    const holders = await Promise.all(candidates.map(async (it) => (await this.lineageOf(kind, it)).get(scope)));
    // An object that nothing holds, such as the Blank template or a direct LUN, is in every scope.
    return candidates.filter((_, index) => holders[index]?.some((id) => within.get(scope)?.includes(id)) ?? true);
  }

  /** The names of what holds an object, outermost first, then its own: `lab/web/db`. */
  async qualifiedName<Type extends StructName>(kind: Kind<Type>, located: Located<Type>): Promise<string> {
    const holders = (await this.holders(kind, located)).map(({ name, id }) => name ?? id);
    return [...holders.reverse(), nameOf(kind, located)].join("/");
  }

  async nameById(kind: Kind, id: string): Promise<string | undefined> {
    const entity = await this.known(kind, id);
    return entity && nameOf(kind, { id, entity: entity as Located["entity"] });
  }

  private async holders(kind: Kind, located: Located): Promise<Identified[]> {
    const above = [...(await this.lineageOf(kind, located))].slice(1);
    return Promise.all(
      above.flatMap(([holder, ids]) => ids.map(async (id) => ({ id, name: await this.nameById(holder, id) }))),
    );
  }

  /** The objects that a name can mean. `lab/app` is `app` within something called `lab`, unless that is itself a name. */
  private async meanings<Type extends StructName>(
    kind: Kind<Type>,
    text: string,
    within: Lineage,
  ): Promise<Located<Type>[]> {
    const parts = text.split("/");
    for (let cut = 0; cut < (kind.owner ? parts.length : 1); cut++) {
      const named = await this.all(kind, within, parts.slice(cut).join("/"));
      const holders = await Promise.all(named.map(async (it) => (cut === 0 ? [] : this.holders(kind, it))));
      const matches = named.filter((_, index) =>
        parts.slice(0, cut).every((part) => holders[index]?.some(({ id, name }) => part === name || part === id)),
      );
      if (matches.length > 0) return matches;
    }
    return [];
  }

  /** The resource id for a name or an id. An id is taken as it is. */
  async resolve<Type extends StructName>(kind: Kind<Type>, text: string, within: Lineage = NOWHERE): Promise<string> {
    if (isId(text)) return text.toLowerCase();
    return this.memo.once(kind.type, `name ${JSON.stringify([text, ...within.values()])}`, async () => {
      const matches = await this.meanings(kind, text, within);
      const preferred = kind.prefer?.(matches.map(({ entity }) => entity));
      const [first, ...others] = matches.filter(({ entity }) => preferred?.includes(entity) ?? true);
      if (!first) {
        const renamed = (await this.plannedRenames(kind)).get(text);
        if (renamed) return renamed;
        throw new LookupError(await this.missing(kind, text, within));
      }
      if (others.length === 0) return first.id;
      const choices = await Promise.all(
        [first, ...others].map(async (it) => `${await this.qualifiedName(kind, it)} (${it.id})`),
      );
      throw new LookupError(
        `"${text}" matches ${choices.length} ${kind.noun}s: ${listed(choices)}. Give one of these longer names, or the id.`,
      );
    });
  }

  private async missing(kind: Kind, text: string, within: Lineage): Promise<string> {
    const elsewhere = within.size > 0 && kind.scope ? await this.meanings(kind, text, NOWHERE) : [];
    if (elsewhere.length > 0) {
      const names = await Promise.all(elsewhere.map((it) => this.qualifiedName(kind, it)));
      return `There is no ${kind.noun} named "${text}" here, only elsewhere: ${listed(names)}.`;
    }
    return `There is no ${kind.noun} named "${text}" that this user can see. Give its exact name or its id.`;
  }
}

export { isDenied, orNone };
