import { V4 } from "./dialect";
import type { ReadOptions } from "./engine";
import { EngineError } from "./errors";
import { Gathering } from "./gathering";
import type { Session } from "./http/session";
import { Rest } from "./rest";
import type { Scope } from "./scope";
import type { XmlElement } from "./xml/document";

/** The engine's proxy allows about 8 kB for the URL and the headers together. */
const MOST_IDS = 100;
const SHAREABLE = /^(vms|disks|hosts|templates)\/([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})$/;

interface Read {
  collection: string;
  id: string;
  options: ReadOptions;
}

/** Turns reads by id that wait together into one search. */
export class SharedReads {
  private readonly gathering = new Gathering<Read, XmlElement | undefined>(MOST_IDS, (members, shared) => {
    const found = this.search(
      members.map(({ question }) => question),
      shared,
    );
    // A search proves nothing by leaving an object out, so each miss is read by itself.
    return members.map(
      async ({ question: { collection, id, options }, scope }) =>
        (await found).get(id) ?? new Rest(this.session, scope, V4).readIfThere(`${collection}/${id}`, options),
    );
  });

  constructor(private readonly session: Session) {}

  /** Undefined if the read cannot be shared. */
  find(
    path: string,
    options: ReadOptions,
    scope: Scope,
    patient: boolean,
  ): Promise<XmlElement | undefined> | undefined {
    const [, collection, id] = SHAREABLE.exec(path) ?? [];
    if (!collection || !id || Object.values(options.query ?? {}).some((value) => value !== undefined)) return undefined;
    const group = [collection, options.allContent === true, ...(options.follow ?? []).toSorted()].join();
    return scope.join(this.gathering.ask(group, { collection, id, options }, scope, patient), `reading ${path}`);
  }

  private async search(reads: Read[], scope: Scope): Promise<Map<string | undefined, XmlElement>> {
    const [first] = reads;
    if (!first || reads.length === 1) return new Map();
    const field = first.collection === "templates" ? "_vmt_id" : "id";
    const search = [...new Set(reads.map(({ id }) => `${field}=${id}`))].join(" or ");
    try {
      const list = await new Rest(this.session, scope, V4).read(first.collection, { ...first.options, search });
      return new Map(list.children.map((item) => [item.attributes.id, item]));
    } catch (error) {
      // One object whose link cannot be followed fails the whole list.
      if (error instanceof EngineError && error.kind === "refused") return new Map();
      throw error;
    }
  }
}
