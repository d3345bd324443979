/** Pulumi's encoding of values: unknowns as marker strings, secrets as marked objects. */
import { Struct, type JavaScriptValue } from "google-protobuf/google/protobuf/struct_pb";
import { isWithin, type Path } from "../lifecycle/values/paths";
import { asValues, isValues, UNKNOWN, type Value, type Values } from "../lifecycle/values/values";

const SIGNATURE_KEY = "4dabf18193072939515e22adb298388d";
const SECRET_SIGNATURE = "1b47061264138c4ac30d75fd1eb44270";
const UNKNOWN_TEXT = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";
const UNKNOWN_MARKERS = new Set([
  UNKNOWN_TEXT,
  "1c4a061d-8072-4f0a-a4cb-0ff528b18fe7",
  "3eeb2bf0-c639-47a8-9e75-3b44932eb421",
  "6a19a0b0-7e62-4c92-b797-7f8e31da9cc2",
  "dd056dcd-154b-4c76-9bd3-c8f88648b5ff",
]);

export interface Decoded {
  values: Values;
  /** Where the secrets were. */
  secrets: Path[];
}

function decodeValue(wire: unknown, path: Path, secrets: Path[]): Value | undefined {
  if (typeof wire === "string") return UNKNOWN_MARKERS.has(wire) ? UNKNOWN : wire;
  if (typeof wire === "number" || typeof wire === "boolean") return wire;
  if (Array.isArray(wire)) {
    return wire
      .filter((item) => item !== null)
      .flatMap((item, index) => [decodeValue(item, [...path, index], secrets) ?? ""]);
  }
  if (!isValues(wire)) return undefined;
  if (wire[SIGNATURE_KEY] === SECRET_SIGNATURE) {
    secrets.push(path);
    return decodeValue(wire.value, path, secrets);
  }
  const members = Object.entries(wire).map(([name, inner]) => [name, decodeValue(inner, [...path, name], secrets)]);
  return Object.fromEntries(members.filter(([, value]) => value !== undefined));
}

/** From the JSON form that checkpoints and structs share. Null is the same as absent. */
export function decodeJson(json: unknown): Decoded {
  const secrets: Path[] = [];
  return { values: asValues(decodeValue(json, [], secrets)), secrets };
}

export function decode(struct: Struct | undefined): Decoded {
  return decodeJson(struct?.toJavaScript());
}

function encodeMembers(values: Values, path: Path, secrets: readonly Path[]): Record<string, JavaScriptValue> {
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, encodeValue(value, [...path, name], secrets)]],
    ),
  );
}

function encodeValue(value: Value, path: Path, secrets: readonly Path[]): JavaScriptValue {
  if (secrets.some((secret) => isWithin(path, secret)))
    return { [SIGNATURE_KEY]: SECRET_SIGNATURE, value: encodeValue(value, path, []) };
  if (typeof value === "symbol") return UNKNOWN_TEXT;
  if (Array.isArray(value)) return value.map((item, index) => encodeValue(item, [...path, index], secrets));
  return isValues(value) ? encodeMembers(value, path, secrets) : value;
}

/** A `*` in a secret's path stands for every entry. */
export function encode(values: Values, secrets: readonly Path[] = []): Struct {
  return Struct.fromJavaScript(encodeMembers(values, [], secrets));
}
