import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Agent, request } from "undici";
import { simulateCommand } from "../../provider/cli/simulate";

test("simulate --json prints how to connect, serves, and cleans up when interrupted", async () => {
  const script = 'require("./provider/cli/simulate").simulateCommand().parse(["--json", "--fresh"], { from: "user" })';
  const child = spawn(process.execPath, ["--import", "tsx", "-e", script], {
    cwd: join(__dirname, "../.."),
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exit = once(child, "exit");
  try {
    const [line] = await once(createInterface(child.stdout), "line");
    const { url, username, password, caFile, ...rest } = JSON.parse(line);
    expect(rest).toEqual({});
    const dispatcher = new Agent({ connect: { ca: readFileSync(caFile) } });
    const reply = await request(`${url}/hosts`, {
      dispatcher,
      headers: { authorization: `Basic ${btoa(`${username}:${password}`)}` },
    });
    expect(await reply.body.text()).toContain("<hosts/>");
    await dispatcher.close();
    child.kill("SIGINT");
    expect(await exit).toEqual([0, null]);
    expect(existsSync(caFile)).toBe(false);
  } finally {
    child.kill();
  }
});

test.each([
  ["--jitter", "2", "from 0 to 1"],
  ["--latency", "soon", "of 0 or more"],
  ["--port", "70000", "from 0 to 65535"],
  ["--operation", "createDisk", "a name and milliseconds"],
])("%s %s is refused with what it takes", async (flag, value, hint) => {
  const command = simulateCommand()
    .exitOverride()
    .configureOutput({ writeErr() {} });
  await expect(command.parseAsync([flag, value], { from: "user" })).rejects.toThrow(hint);
});
