/**
 * The engine's rules for the names and descriptions of disks and snapshots. It does not check them on every way in, so
 * an object may hold a text that breaks them. They are therefore checked for a change, and are no part of the schema.
 */
import { NAME_CHARACTERS } from "../../../lifecycle";

export const DISK_DESCRIPTION_LENGTH = 500;

export function descriptionProblem(description = "", maxLength = Infinity): string | undefined {
  if (description.length > maxLength) return `The engine takes at most ${maxLength} characters here.`;
  if (/^[\p{ASCII}\p{L}]*$/u.test(description)) return undefined;
  return "The engine takes only letters and ASCII characters here, and no typographic marks or emoji.";
}

export function diskNameProblem(name = ""): string | undefined {
  const { character, characters } = NAME_CHARACTERS.unicode;
  if ([...name].every((it) => character.test(it))) return undefined;
  return `The engine adds, renames or edits a VM's disk only under a name of ${characters}.`;
}
