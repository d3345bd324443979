import { isWithin, type Path } from "../lifecycle/values/paths";
import { allProperties, type BlockShape } from "../lifecycle/schema/shape";
import { STATE_KEY } from "../lifecycle/values/stored";
import type { Value } from "../lifecycle/values/values";
import type { Decoded } from "./wire";

/** Hiding anything shorter would shred messages, and would give the secret away by where it struck. */
const SHORTEST_HIDDEN = 4;

const declaredSecrets = new WeakMap<BlockShape, Path[]>();

function secretPaths(shape: BlockShape): Path[] {
  const paths =
    declaredSecrets.get(shape) ?? allProperties(shape).flatMap(({ path, property }) => (property.secret ? [path] : []));
  declaredSecrets.set(shape, paths);
  return paths;
}

function textsUnder(value: Value | undefined, path: Path, secrets: readonly Path[]): string[] {
  if (typeof value === "string") return secrets.some((secret) => isWithin(path, secret)) ? [value] : [];
  if (typeof value !== "object") return [];
  return Object.entries(value).flatMap(([step, inner]) =>
    textsUnder(inner, [...path, Array.isArray(value) ? Number(step) : step], secrets),
  );
}

/** The secrets of one request: those that the definition names, and whatever else the program marked. */
export class Secrets {
  /** For inputs that go back as they came. */
  readonly asGiven: Path[];
  /** For values from the engine, whose lists may be in another order. */
  readonly anyOrder: Path[];
  private readonly texts: string[];

  constructor(shape: BlockShape, ...given: Decoded[]) {
    const declared = secretPaths(shape);
    const marked = given
      .flatMap(({ secrets }) => secrets)
      .filter((path) => !declared.some((secret) => isWithin(path, secret)));
    this.asGiven = [...declared, ...marked];
    // The bookkeeping repeats some inputs.
    this.anyOrder = [
      ...declared,
      ...marked.map((path) => path.map((step) => (typeof step === "number" ? "*" : step))),
      ...(marked.length > 0 ? [[STATE_KEY]] : []),
    ];
    this.texts = given
      .flatMap(({ values }) => textsUnder(values, [], this.asGiven))
      .flatMap((text) => [text, text.trim(), JSON.stringify(text).slice(1, -1)])
      .filter((text) => text.length >= SHORTEST_HIDDEN)
      .sort((a, b) => b.length - a.length);
  }

  /** Whether stored outputs hold in clear what is now a secret. Only an update stores them anew. */
  areExposedIn({ values, secrets }: Decoded): boolean {
    const isExposed = (value: Value | undefined, path: Path): boolean => {
      if (value === undefined || secrets.some((secret) => isWithin(path, secret))) return false;
      if (this.anyOrder.some((secret) => isWithin(path, secret))) return true;
      const leadsOn = (secret: Path): boolean => isWithin(path, secret.slice(0, path.length));
      if (typeof value !== "object" || !this.anyOrder.some(leadsOn)) return false;
      return Object.entries(value).some(([step, inner]) =>
        isExposed(inner, [...path, Array.isArray(value) ? Number(step) : step]),
      );
    };
    return isExposed(values, []);
  }

  touches(path: Path): boolean {
    return this.asGiven.some((secret) => isWithin(path, secret) || isWithin(secret, path));
  }

  hide(message: string): string {
    return this.texts.reduce((hidden, text) => hidden.replaceAll(text, "[secret]"), message);
  }
}
