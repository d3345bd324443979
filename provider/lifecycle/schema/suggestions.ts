import { distance } from "fastest-levenshtein";

function letters(word: string): string {
  return word.toLowerCase().replace(/[_\s-]/g, "");
}

/** ` Did you mean "memory"?`, or nothing where no choice is close. */
export function suggestion(typed: string, choices: Iterable<string>): string {
  const [best] = [...choices]
    .map((choice) => ({ choice, edits: distance(letters(typed), letters(choice)) }))
    .filter(({ edits }) => edits <= Math.max(typed.length > 3 ? 2 : 1, typed.length / 3))
    .sort((a, b) => a.edits - b.edits);
  return best ? ` Did you mean "${best.choice}"?` : "";
}
