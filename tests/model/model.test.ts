import { PLUGIN_FOLDER } from "../../scripts/bundle";
import { runSeed } from "./seed";

// Each of these lost data with the first release: a snapshot before a failing guard, an undeclared disk, an imported VM.
test.concurrent.each([7, 54, 100])(
  "seed %i: under the real CLI, nothing goes that the program keeps and nothing is left behind",
  async (seed) => {
    const { failure, commands } = await runSeed(seed, { plugin: PLUGIN_FOLDER, tries: 10 });
    if (failure) throw new Error(failure);
    expect(commands[0]!.ok).toBe(true);
  },
  900_000,
);
