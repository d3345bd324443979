/** `npx tsx tests/replay/run.ts NAME...` prints where the simulator differs from those recordings. */
import { allScenarios } from "./all-scenarios";
import { differences, replay } from "./harness";
import { OWN_FOLDER, recordingNames } from "./recording";

async function main() {
  const scenarios = [...allScenarios(), ...recordingNames(OWN_FOLDER).map((name) => ({ name, folder: OWN_FOLDER }))];
  for (const name of process.argv.slice(2)) {
    const text = differences(await replay(scenarios.find((scenario) => scenario.name === name) ?? { name }));
    console.log(text ? `== ${name}\n${text}` : `== ${name}: no difference`);
    if (text) process.exitCode = 1;
  }
}

void main();
