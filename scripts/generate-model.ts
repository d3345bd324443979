/** Writes model/generated/ from the API model: `npm run generate:model -- FOLDER`, with types.json and routes.tsv. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { MemberSpec, StructSpec } from "../model/spec";

interface ApiModel {
  structs: Record<string, StructSpec>;
  enums: Record<string, string[]>;
}

const HEADER = "// Generated from the oVirt API model by scripts/generate-model.ts. Do not edit.\n";
const PRIMITIVES: Record<string, string> = {
  string: "string",
  boolean: "boolean",
  integer: "number",
  decimal: "number",
  date: "Date",
};

/** The body of an action holds the parameters of every action; the model lists them only with their routes. */
function actionMembers(routes: string): Record<string, MemberSpec> {
  const members: Record<string, MemberSpec> = {};
  const rows = routes
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split("\t"));
  const readable = new Set(rows.filter(([, method]) => method === "GET").map(([path]) => path));
  for (const [path, method, input = "", output = ""] of rows) {
    if (method !== "POST" || readable.has(path)) continue;
    for (const parameter of `${input} ${output}`.split(" ").filter(Boolean)) {
      const [name = "", type = ""] = parameter.split(":");
      members[name] ??= { type };
    }
  }
  return { ...members, status: { type: "string" }, fault: { type: "Fault" }, job: { type: "Job" } };
}

/** Elements of the XML schema that the API model leaves out. */
function addProtocolTypes(model: ApiModel, routes: string): void {
  model.structs.Fault = { members: { reason: { type: "string" }, detail: { type: "string" } } };
  model.structs.Action = { extends: "Identified", members: actionMembers(routes) };
  model.structs.Creation = { extends: "Identified", members: { status: { type: "string" }, fault: { type: "Fault" } } };
  Object.assign(model.structs.Identified?.members ?? {}, {
    href: { type: "string" },
    creation_status: { type: "string" },
  });
}

/** The model calls these `transparent_huge_pages`; the engine's XML does not. */
function useXmlNames(model: ApiModel): void {
  for (const { members } of Object.values(model.structs)) {
    if (members.transparent_huge_pages) members.transparent_hugepages = members.transparent_huge_pages;
    delete members.transparent_huge_pages;
  }
}

function typeText(type: string): string {
  return type.endsWith("[]") ? `${typeText(type.slice(0, -2))}[]` : (PRIMITIVES[type] ?? type);
}

function typesFile({ structs, enums }: ApiModel): string {
  const unions = Object.entries(enums).map(
    ([name, values]) => `export type ${name} = ${values.map((value) => JSON.stringify(value)).join(" | ")};`,
  );
  const interfaces = Object.entries(structs).map(([name, { extends: base, members }]) => {
    const body = Object.entries(members).map(([member, { type }]) => `  ${member}?: ${typeText(type)};\n`);
    return `export interface ${name}${base ? ` extends ${base}` : ""} {\n${body.join("")}}`;
  });
  const index = (title: string, names: string[]): string =>
    `export interface ${title} {\n${names.map((name) => `  ${name}: ${name};\n`).join("")}}`;
  return [
    HEADER,
    ...unions,
    ...interfaces,
    index("Structs", Object.keys(structs)),
    index("Enums", Object.keys(enums)),
    "",
  ].join("\n");
}

function tablesFile({ structs, enums }: ApiModel): string {
  const table = (entries: object): string =>
    `{\n${Object.entries(entries)
      .map(([name, value]) => `  ${name}: ${JSON.stringify(value)},\n`)
      .join("")}}`;
  return [
    HEADER,
    'import type { StructSpec } from "../spec";',
    'import type { Enums, Structs } from "./types";\n',
    `export const STRUCTS: Record<keyof Structs, StructSpec> = ${table(structs)};\n`,
    `export const ENUMS: { [Name in keyof Enums]: readonly Enums[Name][] } = ${table(enums)};\n`,
  ].join("\n");
}

const folder = process.argv[2] ?? join(__dirname, "../../shared/api-model");
const model = JSON.parse(readFileSync(join(folder, "types.json"), "utf8")) as ApiModel;
for (const struct of Object.values(model.structs)) struct.members ??= {};
useXmlNames(model);
addProtocolTypes(model, readFileSync(join(folder, "routes.tsv"), "utf8"));
writeFileSync(join(__dirname, "../model/generated/types.ts"), typesFile(model));
writeFileSync(join(__dirname, "../model/generated/tables.ts"), tablesFile(model));
