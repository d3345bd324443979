/** Draws edits of a case's inputs: the values that its steps use, and the edges of what each input's type accepts. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { inputsOf, type ScalarShape, type Shape } from "../../provider/lifecycle/schema/shape";
import { formatPath, type Path } from "../../provider/lifecycle/values/paths";
import { definitionOf } from "../lifecycle/inputs";
import { Dice } from "../model/dice";
import type { Json } from "../support/driver";

/**
 * What `tests/AREA/draws.ts` exports: by input, such as `Vm.disks.*.size`, values that are drawn in place of the edges.
 * It is for inputs that name something outside the engine, and for those with a syntax of their own.
 */
export type Draws = Record<string, Json[]>;

export interface Edit {
  path: string;
  value: Json;
}

const TESTS = join(__dirname, "..");
const DRAWS: Draws = Object.assign(
  {},
  ...readdirSync(TESTS)
    .map((area) => join(TESTS, area, "draws.ts"))
    .filter(existsSync)
    .map((file) => jest.requireActual(file).draws),
);

const ENDINGS = [
  " ",
  " x",
  "é",
  "—",
  "😀",
  ".",
  "-",
  "_",
  "/",
  ":",
  ",",
  ";",
  "=",
  "*",
  "?",
  "'",
  '"',
  "\\",
  "<&>",
  "\n",
];
const NUMBERS = [-1, 0, 1, 2, 3, 4, 7, 16, 100, 101, 255, 256, 1024, 65_536, 2 ** 31 - 1];
const SIZES = ["0 MiB", "1000 KiB", "1 MiB", "100 MiB", "256 MiB", "1025 MiB", "1.5 GiB", "3 GiB"];

/** `start` begins a name that must reach a real engine at its full length. */
function edgesOf({ info }: ScalarShape, usual: Json, start: string): Json[] {
  const mentioned = (info.accepts.match(/-?\d+/g) ?? []).map(Number);
  if (info.kind) return [];
  if (info.type === "boolean") return [true, false];
  if (info.type !== "string") return [...NUMBERS, ...mentioned, 0.5];
  if (info.outputType === "number") return SIZES;
  if (info.accepts.startsWith("one of ")) return info.accepts.slice("one of ".length).split(", ");
  const lengths = /at most|name of/.test(info.accepts) ? mentioned.slice(-1) : [41, 101, 256, 4001];
  const longest = lengths.map((length) => `${info.naming ? start : ""}${usual}`.padEnd(length, "x"));
  return ["", ` ${usual}`, `${usual}`.toUpperCase(), ...longest, ...ENDINGS.map((ending) => usual + ending)];
}

interface Spot {
  /** With `*` for each index and key. */
  input: string;
  shape: ScalarShape;
  /** Those that the case gives it. */
  values: Json[];
}

function noteSpots(spots: Map<string, Spot>, shape: Shape, value: Json, path: Path, input: string) {
  if (value === undefined) return;
  if (shape.form === "scalar") {
    const spot = spots.get(formatPath(path)) ?? { input, shape, values: [] };
    spots.set(formatPath(path), { ...spot, values: [...new Set([...spot.values, value])] });
  } else if (shape.form === "block") {
    // The engine never sees a setting of the provider's own, and no test may run a drawn command.
    for (const { name, shape: inner } of inputsOf(shape).filter(({ writeOnly }) => !writeOnly))
      noteSpots(spots, inner, value[name], [...path, name], `${input}.${name}`);
  } else {
    for (const [key, entry] of Object.entries(value))
      noteSpots(spots, shape.item, entry, [...path, shape.form === "list" ? Number(key) : key], `${input}.*`);
  }
}

export class Drawing {
  private readonly dice: Dice;
  private readonly spots = new Map<string, Spot>();

  constructor(
    resource: string,
    readonly stages: Json[],
    seed: number,
    private readonly nameStart = "",
  ) {
    this.dice = new Dice(seed);
    for (const inputs of stages) noteSpots(this.spots, definitionOf(resource).shape, inputs, [], resource);
  }

  one<Item>(items: readonly Item[]): Item {
    return this.dice.pick(items) as Item;
  }

  /** Up to `count` edits, each of another input. An undefined value removes the input. */
  edits(count: number): Edit[] {
    if (this.spots.size === 0) return [];
    const paths = new Set(Array.from({ length: count }, () => this.one([...this.spots.keys()])));
    return [...paths].map((path) => {
      const { input, shape, values } = this.spots.get(path)!;
      const edges =
        DRAWS[input] ?? edgesOf(shape, values[0], this.nameStart).filter((it) => shape.schema.safeParse(it).success);
      const sources = [values, [undefined], edges, edges, edges].filter((it) => it.length > 0);
      return { path, value: this.one(this.one(sources)) };
    });
  }
}
