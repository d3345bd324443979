import { join, relative } from "node:path";
import ts from "typescript";
import { ROOT } from "../../scripts/bundle";
import { resources } from "../../provider/resources";
import type { Snippet } from "./pages";

/** What a snippet may use without making it, as if from earlier in the program. */
const SURROUNDINGS = `
declare const app: import("pulumi-ovirt").Network;
declare const storage: import("pulumi-ovirt").Network;
declare const db: import("pulumi-ovirt").Vm;
declare const schemaVersion: string;
`;

const ANY_INPUTS = resources.map(({ name }) => `Partial<ovirt.${name}Args>`).join(" | ");

/** A snippet may leave out the usual imports, or be a few inputs of one resource. */
function asModule(code: string) {
  const imports = [
    !/import \* as ovirt/.test(code) && 'import * as ovirt from "pulumi-ovirt";',
    !/import \* as pulumi/.test(code) && 'import * as pulumi from "@pulumi/pulumi";',
  ];
  return imports.filter(Boolean).join("") + (/^\w+: /.test(code) ? `const inputs: ${ANY_INPUTS} = {${code}};` : code);
}

/** The compiler's complaints, from one run with the strictness of a new Pulumi project. */
export function compile(snippets: Snippet[], files: string[]): string[] {
  const virtual = new Map([
    [join(ROOT, "surroundings.d.ts"), SURROUNDINGS],
    ...snippets.map(({ where, code }) => [join(ROOT, `${where}.ts`), asModule(code)] as const),
  ]);
  const options: ts.CompilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Preserve,
    types: ["node"],
    typeRoots: [join(ROOT, "node_modules/@types")],
    paths: { "pulumi-ovirt": [join(ROOT, "index.ts")], "pulumi-ovirt/simulator": [join(ROOT, "simulator/index.ts")] },
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => virtual.get(file) ?? ts.sys.readFile(file);
  const roots = [...virtual.keys(), ...files.map((file) => join(ROOT, file))];
  const program = ts.createProgram(roots, options, host);
  return roots.flatMap((root) => {
    const file = program.getSourceFile(root)!;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ messageText }) => `${relative(ROOT, root)}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`,
    );
  });
}
