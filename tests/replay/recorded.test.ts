import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { site } from "../../simulator/inventory/infrastructure/hardware";
import { startTestSimulator } from "../support/simulator";
import { differences, replay, type Scenario } from "./harness";
import { Recorder } from "./recorder";
import { OWN_FOLDER, recordingNames } from "./recording";

/** What the hosts did that a conversation does not hold. */
const BEFORE: Record<string, Scenario["before"]> = {
  "iscsi-reported-portal": { 1: (engine) => site(engine).reportedPortals.set("127.0.0.1", { port: 3260 }) },
  "vm-rules": { 1: (engine) => (site(engine).hasHugePages = false) },
};

describe("the simulator answers as the real engine did", () => {
  for (const name of recordingNames(OWN_FOLDER)) {
    test(name, async () => {
      expect(differences(await replay({ name, folder: OWN_FOLDER, before: BEFORE[name] }))).toBe("");
    });
  }
});

test("the recorder writes a conversation that replays, and holds no password or address", async () => {
  const password = "not-for-the-file";
  const simulator = await startTestSimulator({ password });
  const folder = mkdtempSync(join(tmpdir(), "recorder-"));
  try {
    const recorder = new Recorder("trial", simulator.env);
    const guest = "<initialization><root_password>of-the-guest</root_password></initialization>";
    const place = "<cluster><name>Default</name></cluster><template><name>Blank</name></template>";
    const { body } = await recorder.send("Create a VM.", "POST", "/vms", `<vm><name>a</name>${place}${guest}</vm>`);
    await recorder.poll("It is down.", `/vms/${body.id}`, (vm) => vm.status, "down", { only: ["status"] });
    await recorder.send("List as a user.", "GET", "/vms", "", { as: { username: "alice@staff", password } });
    recorder.save(folder);
    const written = readFileSync(join(folder, "trial.jsonl"), "utf8");
    for (const secret of [password, "of-the-guest", new URL(simulator.url).host]) expect(written).not.toContain(secret);
    expect(differences(await replay({ name: "trial", folder }))).toBe("");
  } finally {
    await simulator.close();
    rmSync(folder, { recursive: true });
  }
});
