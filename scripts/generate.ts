/** Writes what is generated from the definitions. With `--check`, fails if that differs from what is in the checkout. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageSchema } from "../provider/pulumi/schema";
import { writeReference } from "./reference";
import { writeSimulatorParts } from "./simulator-parts";
import { ensureSdkGenerator } from "./toolchain";

const ROOT = join(__dirname, "..");
const GENERATED = ["schema.json", "sdk", "docs/reference", "simulator/generated"];

function generateInto(folder: string): void {
  const schema = join(folder, "schema.json");
  writeFileSync(schema, `${JSON.stringify(packageSchema(), null, 2)}\n`);
  execFileSync(ensureSdkGenerator(), ["nodejs", schema, join(folder, "sdk")], { stdio: "inherit" });
  writeReference(join(folder, "docs/reference"));
  writeSimulatorParts(join(folder, "simulator/generated"));
}

function filesUnder(root: string, path: string): string[] {
  if (!existsSync(join(root, path))) return [];
  return statSync(join(root, path)).isDirectory()
    ? readdirSync(join(root, path)).flatMap((name) => filesUnder(root, join(path, name)))
    : [path];
}

function staleFiles(fresh: string): string[] {
  const content = (root: string, file: string): string | undefined =>
    existsSync(join(root, file)) ? readFileSync(join(root, file), "utf8") : undefined;
  const files = new Set(GENERATED.flatMap((path) => [...filesUnder(fresh, path), ...filesUnder(ROOT, path)]));
  return [...files].filter((file) => content(fresh, file) !== content(ROOT, file));
}

const fresh = mkdtempSync(join(tmpdir(), "pulumi-ovirt-generate-"));
try {
  generateInto(fresh);
  if (process.argv.includes("--check")) {
    const stale = staleFiles(fresh);
    console.log(
      stale.length > 0
        ? `Out of date; run \`npm run generate\`:\n  ${stale.join("\n  ")}`
        : `Current: ${GENERATED.join(", ")}.`,
    );
    process.exitCode = stale.length > 0 ? 1 : 0;
  } else {
    for (const path of GENERATED) {
      rmSync(join(ROOT, path), { recursive: true, force: true });
      cpSync(join(fresh, path), join(ROOT, path), { recursive: true });
    }
  }
} finally {
  rmSync(fresh, { recursive: true });
}
