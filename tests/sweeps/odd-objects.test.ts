/**
 * Whatever the engine holds can be imported. Each seed makes odd objects by raw REST, and keeps what the engine takes.
 * `SEEDS=1-20` chooses the seeds, and the first also goes through the real CLI. `ODD_REQUESTS=FOLDER` keeps each seed's
 * requests with their answers, by which two engines can be compared.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { resources } from "../../provider/resources";
import { helper, writesTo } from "../adoption/command";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { YamlProject } from "../support/stack";
import { Harvest, makeOddObjects } from "./odd";
import { Adoption, keyOf } from "./odd/adoption";
import type { Found, Made } from "./odd/maker";

const [FIRST_SEED, LAST_SEED = FIRST_SEED] = (process.env.SEEDS ?? "1").split("-").map(Number);
const isOnLab = process.env.PULUMI_OVIRT_LAB !== undefined;
const IMPORTABLE = resources.filter(({ kind, importForms }) => kind && importForms !== false).map(({ name }) => name);
/** The engine may refuse all the draws of these. */
const CHANCY = ["DiskAttachment", "GlusterVolume"];

async function discovered(project: YamlProject, made: Made[]): Promise<Found[]> {
  const { code, output } = await helper(project, "discover", "--output", "import.json", "--type", ...IMPORTABLE);
  // A lab's relay hides other people's objects, but not the administrator's permissions on them.
  const leftOut = output.match(/Left out .*/g) ?? [];
  const isOfOthers = isOnLab && leftOut.length > 0 && leftOut.every((it) => it.includes("API does not name"));
  if (code !== 0 && !isOfOthers) throw new Error(`discover exited with ${code}:\n${output}`);
  const file = join(project.folder, "import.json");
  const all: { type: string; id: string }[] = JSON.parse(readFileSync(file, "utf8")).resources;
  // On a shared engine, the administrator's permissions come and go with other people's objects.
  const entries = all.filter(({ type, id }) => !type.endsWith(":Permission") || made.some((it) => it.id === id));
  writeFileSync(file, JSON.stringify({ resources: entries }));
  return entries.map(({ type, id }) => ({ resource: type.split(":")[2], id }));
}

/** The steps of docs/importing.md. */
async function importByCli(simulator: TestSimulator, project: YamlProject) {
  simulator.requests.length = 0;
  await project.pulumi("stack", "init", "dev");
  await project.pulumi("import", "--file", "import.json", "--out", "imported.yaml", "--yes", "--skip-preview");
  expect(await helper(project, "mend-yaml", "imported.yaml", "Main.yaml")).toMatchObject({ code: 0 });
  await project.pulumi("preview", "--expect-no-changes", "--diff");
  expect(writesTo(simulator)).toEqual([]);
}

async function trySeed(simulator: TestSimulator, seed: number) {
  const harvest = new Harvest();
  await makeOddObjects(simulator, seed, harvest).finally(() => {
    const folder = process.env.ODD_REQUESTS;
    if (folder) writeFileSync(join(folder, `${seed}.tsv`), `${harvest.requests.join("\n")}\n`);
  });
  simulator.settle();
  const { made, drawn, taken } = harvest;
  const lacking = IMPORTABLE.filter((name) => !made.some(({ resource }) => resource === name));
  expect(lacking.filter((name) => !CHANCY.includes(name))).toEqual([]);
  expect(taken).toBeGreaterThan(Math.max(150, drawn / 2));

  const project = new YamlProject(simulator.tokenEnv ?? simulator.env);
  project.write({});
  const found = await discovered(project, made);
  const adoption = new Adoption(simulator);
  const { faults } = adoption;
  const missed = made.filter((it) => !found.map(keyOf).includes(keyOf(it)));
  faults.push(...missed.map((it) => `${keyOf(it)} was not discovered.`));
  if (seed === FIRST_SEED) await importByCli(simulator, project).catch((error: Error) => faults.push(error.message));
  await adoption.importAll([...found, ...missed]);
  await adoption.expectDisks(
    made.filter(({ resource }) => resource === "Vm"),
    found,
  );
  const edited = await adoption.editAll(made);
  if (faults.length > 0) throw new Error(faults.join("\n\n"));
  expect(edited).toBeGreaterThan(made.length / 2);
}

for (let seed = FIRST_SEED; seed <= LAST_SEED; seed++) {
  (isOnLab ? test.concurrent : test)(
    `odd objects are discovered, imported and edited, seed ${seed}`,
    async () => {
      const simulator = await startTestSimulator();
      await trySeed(simulator, seed).finally(() => simulator.close());
    },
    900_000,
  );
}
