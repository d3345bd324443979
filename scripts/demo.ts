/** The whole story on the simulator, with Pulumi's own output: preview, up, drift, repair, destroy. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CommandError } from "@pulumi/pulumi/automation";
import { startSimulator, type Simulator } from "../simulator";
import { localStack } from "./local-stack";
import { ensurePulumi } from "./toolchain";

const shown = {
  color: process.stdout.isTTY ? ("always" as const) : ("never" as const),
  suppressProgress: true,
  onOutput: (text: string): void => void process.stdout.write(text),
};

function heading(title: string): void {
  console.log(`\n━━ ${title} ━━\n`);
}

/** Does what a colleague would do in the portal. */
async function editByHand({ front, username, password }: Simulator): Promise<void> {
  const headers = { authorization: `Basic ${btoa(`${username}:${password}`)}`, "content-type": "application/xml" };
  async function call(method: string, path: string, body = ""): Promise<string> {
    const reply = await front({ method, path: `/ovirt-engine/api/${path}`, headers, body });
    if (reply.status !== 200) throw new Error(`${method} ${path} answered ${reply.status}: ${reply.body}`);
    return reply.body;
  }
  const firstId = async (path: string): Promise<string | undefined> =>
    / id="([^"]+)"/.exec(await call("GET", path))?.[1];
  const [vm, disk] = [await firstId("vms?search=name%3Ddb"), await firstId("disks?search=name%3Dpgdata*")];
  await call("PUT", `vms/${vm}`, "<vm><name>db-old</name></vm>");
  await call("DELETE", `vms/${vm}/diskattachments/${disk}`);
  console.log("VM db is now called db-old, and its disk pgdata is detached.");
}

async function tellTheStory(simulator: Simulator, folder: string): Promise<void> {
  const { url, username, password, caFile } = simulator;
  const stack = await localStack({
    folder,
    project: "lab",
    env: { OVIRT_URL: url, OVIRT_USERNAME: username, OVIRT_PASSWORD: password, OVIRT_CAFILE: caFile },
    program: async () => {
      // Pulumi runs the program once for each command.
      const entry = require.resolve("../examples/lab");
      delete require.cache[entry];
      module.require(entry);
    },
  });
  await stack.setConfig("rootPassword", { value: "a simulated host takes any password", secret: true });

  heading("pulumi preview: examples/lab on a new, simulated engine");
  await stack.preview(shown);
  heading("pulumi up");
  await stack.up(shown);
  heading("Someone edits the VM behind Pulumi's back");
  await editByHand(simulator);
  heading("pulumi refresh finds the drift");
  await stack.refresh(shown);
  heading("pulumi up repairs it");
  await stack.up(shown);
  heading("pulumi refresh --expect-no-changes");
  await stack.refresh({ ...shown, expectNoChanges: true });
  heading("pulumi destroy");
  await stack.destroy(shown);
}

async function main(): Promise<void> {
  await ensurePulumi();
  const folder = mkdtempSync(join(tmpdir(), "pulumi-ovirt-demo-"));
  const simulator = await startSimulator({ fresh: true });
  try {
    await tellTheStory(simulator, folder);
  } finally {
    await simulator.close();
    rmSync(folder, { recursive: true, force: true });
  }
}

main().catch((error: unknown) => {
  // Pulumi has shown its own failures already.
  console.error(error instanceof CommandError ? "The demo failed." : error);
  process.exitCode = 1;
});
