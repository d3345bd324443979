import { createHash, randomBytes, randomUUID } from "node:crypto";
import type { Resource } from "../definitions/definition";
import type { NameRule } from "../schema/scalars";
import type { BlockShape } from "../schema/shape";
import type { Values } from "../values/values";

const SUFFIX_LENGTH = 7;
/** The last digits of a generated name or id follow from the resource and the digits before, and so tell whose it is. */
const MARK_LENGTH = 3;

/** How the caller wants a missing name filled in. */
export interface NamingRequest {
  /** The resource's name in the program. */
  logicalName: string;
  /** Tells the resource from every other, of any stack. */
  identity?: string;
  /** The same seed gives the same name, so that a saved plan holds. */
  seed?: Uint8Array;
  /** A name from the stack's own pattern: to be used as it is if `exact`, else made legal. */
  proposed?: { name: string; exact: boolean };
  disabled?: boolean;
}

export function needsUniqueName(resource: Resource, inputs: Values): boolean {
  return resource.ownsName?.(inputs) ?? resource.kind?.unique ?? false;
}

export function nameRuleOf(block: BlockShape): NameRule | undefined {
  const name = block.properties.get("name");
  return name?.role === "optional" && name.shape.form === "scalar" ? name.shape.info.naming : undefined;
}

function legalise(text: string, rule: NameRule, maxLength: number): string {
  let legal = "";
  for (const character of text) {
    const next = legal + (rule.character.test(character) ? character : "-");
    if (next.length > maxLength) break;
    legal = next;
  }
  return legal;
}

export function generateName(
  rule: NameRule,
  { logicalName, identity = "", seed, proposed, disabled }: NamingRequest,
): string | undefined {
  if (disabled) return undefined;
  if (proposed) return proposed.exact ? proposed.name : legalise(proposed.name, rule, rule.maxLength);
  const suffix = hex(seed?.length ? seed : randomBytes(16)).slice(0, SUFFIX_LENGTH);
  return marked(identity, `${legalise(logicalName, rule, rule.maxLength - SUFFIX_LENGTH - 1)}-${suffix}`);
}

export function generateId(identity = ""): string {
  return marked(identity, randomUUID());
}

/** Whether this name or id was generated for that resource. One of another's in 4,096 passes too. */
export function isMarkedFor(identity: string, text: string): boolean {
  return marked(identity, text) === text;
}

/** What all the names that are generated for one resource begin with. */
export function stemOf(generatedName: string): string {
  return generatedName.slice(0, -SUFFIX_LENGTH);
}

function marked(identity: string, text: string): string {
  const head = text.slice(0, -MARK_LENGTH);
  return head + hex(`${identity} ${head}`).slice(0, MARK_LENGTH);
}

function hex(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex");
}
