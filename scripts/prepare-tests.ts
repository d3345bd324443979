/** Gets all that the tests run, and prints the folder of the Pulumi CLI. */
import { bundleCommands } from "./bundle";
import { ensureOutsideClients } from "./outside-clients";
import { ensurePulumi } from "./toolchain";

async function main(): Promise<void> {
  ensureOutsideClients();
  await bundleCommands();
  console.log(await ensurePulumi());
}

void main();
