import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sentences } from "./page";

test("every sentence of docs/data-safety.md is held by a test through the real CLI", () => {
  const sources = readdirSync(__dirname).map((file) => readFileSync(join(__dirname, file), "utf8"));
  const quotes = sources
    .filter((source) => /^cliTest\(/m.test(source))
    .flatMap((source) => [...source.matchAll(/\bholds\(([^]*?)\);\n/g)])
    .flatMap(([, list]) => [...list!.matchAll(/"([^"]+)"/g)].map(([, quote]) => quote!));
  expect(sentences.length).toBeGreaterThan(50);
  expect(sentences.filter((sentence) => !quotes.some((quote) => sentence.includes(quote)))).toEqual([]);
});
