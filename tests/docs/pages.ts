import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/bundle";

export interface Snippet {
  /** `docs/drift.md:12`. */
  where: string;
  language: string;
  code: string;
}

const FENCED = /^( *)```(\w*)\n([^]*?)^\1```$/gm;

export const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

export function filesIn(folder: string, pattern: RegExp) {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((file) => pattern.test(file) && !file.includes("node_modules"))
    .map((file) => join(folder, file));
}

export const pages = ["README.md", ...filesIn("docs", /\.md$/)].filter((page) => existsSync(join(ROOT, page)));

export const snippets: Snippet[] = pages.flatMap((page) => {
  const text = read(page);
  return [...text.matchAll(FENCED)].map(({ 1: indent, 2: language, 3: code, index }) => ({
    where: `${page}:${text.slice(0, index).split("\n").length}`,
    language: language!,
    code: code!.replace(new RegExp(`^${indent}`, "gm"), ""),
  }));
});

export const snippetsIn = (...languages: string[]) => snippets.filter(({ language }) => languages.includes(language));

export const proseOf = (page: string) => read(page).replace(FENCED, "");
