import type { Engine } from "./engine";
import { missing } from "./faults";

/** Declares a piece of state that each engine has its own copy of: `const counter = defineState(() => ({ next: 1 }))`. */
export function defineState<Value>(create: (engine: Engine) => Value): (engine: Engine) => Value {
  const values = new WeakMap<Engine, Value>();
  return (engine) => {
    let value = values.get(engine);
    if (value === undefined) values.set(engine, (value = create(engine)));
    return value;
  };
}

/**
 * Lets one area tell others of something without importing them.
 * Listeners are added as their module loads, so none may count on running before another.
 */
export class Hook<Args extends unknown[]> {
  private readonly listeners: ((engine: Engine, ...args: Args) => void)[] = [];

  on(listener: (engine: Engine, ...args: Args) => void): void {
    this.listeners.push(listener);
  }

  fire(engine: Engine, ...args: Args): void {
    for (const listener of this.listeners) listener(engine, ...args);
  }
}

type Indexes<Row, Index extends string> = Record<Index, (row: Row) => string | undefined>;

/** Rows by id, in the order of insertion. Rows are mutable; `put` a row again after changing an indexed value. */
export class Table<Row extends { id: string }, Index extends string = never> {
  private readonly rows = new Map<string, Row>();
  private readonly buckets = new Map<string, Map<string, Row>>();
  private readonly bucketsOfRow = new Map<string, string[]>();

  constructor(
    private readonly indexes: Record<string, (row: Row) => string | undefined>,
    private readonly notify: { added(row: Row): void; deleted(row: Row): void },
  ) {}

  get size(): number {
    return this.rows.size;
  }

  get(id: string | undefined): Row | undefined {
    return id === undefined ? undefined : (this.rows.get(id) ?? this.rows.get(id.toLowerCase()));
  }

  /** The row, or the engine's empty 404. */
  require(id: string | undefined): Row {
    const row = this.get(id);
    if (!row) throw missing();
    return row;
  }

  all(): Row[] {
    return [...this.rows.values()];
  }

  filter(test: (row: Row) => unknown): Row[] {
    return this.all().filter(test);
  }

  find(test: (row: Row) => unknown): Row | undefined {
    for (const row of this.rows.values()) if (test(row)) return row;
    return undefined;
  }

  /** The rows that have this value in an index. */
  by(index: Index, value: string | undefined): Row[] {
    return value === undefined ? [] : [...(this.buckets.get(`${index}=${value}`)?.values() ?? [])];
  }

  /** Adds the row, or replaces and re-indexes the one with its id. */
  put(row: Row): Row {
    const isNew = !this.rows.has(row.id);
    const keys = Object.entries(this.indexes).flatMap(([index, read]) => {
      const value = read(row);
      return value === undefined ? [] : [`${index}=${value}`];
    });
    this.unindex(row.id, keys);
    for (const key of keys) this.buckets.set(key, (this.buckets.get(key) ?? new Map<string, Row>()).set(row.id, row));
    this.bucketsOfRow.set(row.id, keys);
    this.rows.set(row.id, row);
    if (isNew) this.notify.added(row);
    return row;
  }

  delete(id: string): void {
    const row = this.rows.get(id);
    if (!row) return;
    this.unindex(id, []);
    this.bucketsOfRow.delete(id);
    this.rows.delete(id);
    this.notify.deleted(row);
  }

  private unindex(id: string, kept: string[]): void {
    for (const key of this.bucketsOfRow.get(id) ?? []) {
      if (kept.includes(key)) continue;
      const bucket = this.buckets.get(key);
      bucket?.delete(id);
      if (bucket?.size === 0) this.buckets.delete(key);
    }
  }
}

export interface TableOf<Row extends { id: string }, Index extends string = never> {
  (engine: Engine): Table<Row, Index>;
  added: Hook<[Row]>;
  deleted: Hook<[Row]>;
}

/** `const nics = defineTable<NicRow, "vm">({ vm: (nic) => nic.vmId })`, then `nics(engine).by("vm", id)`. */
export function defineTable<Row extends { id: string }, Index extends string = never>(
  indexes?: Indexes<Row, Index>,
): TableOf<Row, Index> {
  const added = new Hook<[Row]>();
  const deleted = new Hook<[Row]>();
  const tableOf = defineState(
    (engine) =>
      new Table<Row, Index>(indexes ?? {}, {
        added: (row) => added.fire(engine, row),
        deleted: (row) => deleted.fire(engine, row),
      }),
  );
  return Object.assign(tableOf, { added, deleted });
}
