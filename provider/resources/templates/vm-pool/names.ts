import { z } from "zod";
import { scalar } from "../../../lifecycle";

const LONGEST_VM_NAME = 64;
/** A generated name leaves room for the number of a VM. */
const LONGEST_GENERATED = 58;
const CHARACTERS = "letters, digits, dots, _ and -, with at most one run of ?";

export const poolName = scalar(
  z
    .string()
    .max(LONGEST_VM_NAME)
    .regex(/^(?=.*[^?])[\p{L}0-9._-]*\?*[\p{L}0-9._-]*$/u),
  {
    type: "string",
    accepts: `a name of 1 to ${LONGEST_VM_NAME} ${CHARACTERS}`,
    naming: { maxLength: LONGEST_GENERATED, character: /[\p{L}0-9._-]/u, characters: CHARACTERS },
  },
);

export function memberNameProblem(pool: string, size: number): string | undefined {
  const last = pool.includes("?")
    ? pool.replace(/\?+/, (mask) => `${size}`.padStart(mask.length, "0"))
    : `${pool}-${size}`;
  if (last.length <= LONGEST_VM_NAME) return undefined;
  return `A VM's name has at most ${LONGEST_VM_NAME} characters, and the pool would need ${last}.`;
}
