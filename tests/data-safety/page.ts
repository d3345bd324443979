import { readFileSync } from "node:fs";
import { join } from "node:path";

const prose = readFileSync(join(__dirname, "../../docs/data-safety.md"), "utf8").replace(/```[^]*?```/g, "");

/** The page's sentences, list items and table rows, without its headings. */
export const sentences = prose
  .replace(/^#.*|^\|.*\n\|[-|]+$/gm, "")
  .split(/\n\n+|\n(?=\||- )/)
  .flatMap((block) => block.replaceAll("\n", " ").split(/(?<=\.) (?=[A-Z`])/))
  .map((sentence) => sentence.trim())
  .filter(Boolean);

/** Marks the test that holds a sentence of docs/data-safety.md, by words that only that sentence has. */
export function holds(...quotes: string[]) {
  for (const quote of quotes) expect(sentences.filter((sentence) => sentence.includes(quote))).toHaveLength(1);
}
