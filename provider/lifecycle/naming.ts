import { createHash, randomBytes } from "node:crypto";
import type { Resource } from "./definition";
import type { NameRule } from "./schema/scalars";
import type { BlockShape } from "./schema/shape";
import type { Values } from "./values";

const SUFFIX_LENGTH = 7;

/** How the caller wants a missing name filled in. */
export interface NamingRequest {
  /** The resource's name in the program. */
  logicalName: string;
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
  { logicalName, seed, proposed, disabled }: NamingRequest,
): string | undefined {
  if (disabled) return undefined;
  if (proposed) return proposed.exact ? proposed.name : legalise(proposed.name, rule, rule.maxLength);
  const suffix = createHash("sha256")
    .update(seed?.length ? seed : randomBytes(16))
    .digest("hex")
    .slice(0, SUFFIX_LENGTH);
  return `${legalise(logicalName, rule, rule.maxLength - SUFFIX_LENGTH - 1)}-${suffix}`;
}
