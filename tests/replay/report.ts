/** Prints how closely the simulator follows the recorded engine, and the reason for every difference. */
import { allScenarios } from "./all-scenarios";
import { measure } from "./figures";
import { recordingNames } from "./recording";

async function main() {
  const listed = allScenarios();
  const scenarios = recordingNames().map((name) => listed.find((scenario) => scenario.name === name) ?? { name });
  const { shares, byReason } = await measure(scenarios);
  console.log(`${scenarios.length} conversations`);
  for (const [kind, { same, of }] of Object.entries(shares)) {
    console.log(`${kind}: ${same} of ${of} equal (${(Math.floor((same / of) * 1000) / 10).toFixed(1)}%)`);
  }
  for (const [reason, count] of [...byReason].sort((a, b) => b[1] - a[1])) console.log(`${count}\t${reason}`);
}

void main();
