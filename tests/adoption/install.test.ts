/** Installs as a user would: outside the checkout, by the commands of docs/getting-started.md, with no compiler. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { ROOT } from "../../scripts/bundle";
import { ensureSdkGenerator, offlineEnvironment, onPath } from "../../scripts/toolchain";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { scratchFolder } from "../support/stack";
import { pythonTool } from "../support/tools";
import { attempt, type Place, succeed } from "./command";

const LONG = 1_200_000;
const TOOLS = ["node", "npm", "npx", "sh", "git", "git-upload-pack", "pulumi", "pulumi-language-yaml"];
const SHELL_TOOLS = ["env", "basename", "dirname", "sed", "uname", "grep", "tr", "cat"];
const OFFICIAL_TOOLS = ["pulumi-language-nodejs", "pulumi-language-python"];
const NPM = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };

const guide = readFileSync(join(ROOT, "docs/getting-started.md"), "utf8");
const [byTarball, byGit] = [...guide.matchAll(/```sh\n(npm install [^`]+)```/g)].map(([, script]) => script!.trim());
const example = (path: string) => join(ROOT, "examples", path);

let sim: TestSimulator;
let source: string;
let bareBin: string;

beforeAll(async () => {
  sim = await startTestSimulator();
  bareBin = scratchFolder();
  for (const tool of [...TOOLS, ...SHELL_TOOLS, ...OFFICIAL_TOOLS]) {
    const found = tool === "node" ? process.execPath : onPath(tool);
    if (found) symlinkSync(found, join(bareBin, tool));
  }

  // A copy holds the uncommitted work too, and building it leaves the checkout's dist/ alone.
  source = scratchFolder();
  const files = await succeed("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    env: {},
    folder: ROOT,
  });
  for (const file of files.split("\0").filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(source, file));
  const commit =
    "git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm test --no-gpg-sign";
  await succeed("sh", ["-c", commit], { env: {}, folder: source });
  symlinkSync(realpathSync(join(ROOT, "node_modules")), join(source, "node_modules"));
}, LONG);
afterAll(() => sim.close());

async function tarballScript({ folder }: Place) {
  await succeed("npm", ["pack", "--pack-destination", folder], { env: {}, folder: source });
  return byTarball!;
}

const gitScript = async () => byGit!.replace(/git\+https\S+/, `git+${pathToFileURL(source).href}`);

describe.each([
  ["the tarball", tarballScript],
  ["a git URL", gitScript],
])("installed from %s", (way, scriptFor) => {
  let place: Place;
  const shell = (script: string, folder = place.folder) => succeed("sh", ["-ec", script], { ...place, folder });
  const expectRunning = async (name: string) =>
    expect(await sim.rest.find("/vms", name.trim())).toMatchObject({ status: "up", memory: String(2 ** 30) });
  const copyOf = (name: string) => {
    cpSync(example(name), join(place.folder, name), { recursive: true });
    return join(place.folder, name);
  };

  beforeAll(async () => {
    const env = { ...offlineEnvironment(scratchFolder()), ...sim.env, ...NPM, PATH: bareBin };
    place = { env, folder: scratchFolder() };
    expect((await attempt("sh", ["-c", "command -v cc || command -v make || command -v python3"], place)).stdout).toBe(
      "",
    );
    const script = await scriptFor(place);
    expect(script.split("\n")).toHaveLength(2);
    await shell(script);
  }, LONG);

  test(
    "TypeScript goes up, in a user's own test against the simulator",
    async () => {
      const env = { ...place.env, PATH: [bareBin, join(ROOT, "node_modules/.bin")].join(delimiter) };
      expect(await succeed("npm", ["test"], { env, folder: copyOf("ci") })).toMatch(/pass 1\b/);
    },
    LONG,
  );

  test(
    "YAML goes up by plain pulumi up",
    async () => {
      const folder = copyOf("yaml");
      await shell("pulumi stack init dev && pulumi up --yes --skip-preview", folder);
      await expectRunning(await shell("pulumi stack output name", folder));
    },
    LONG,
  );

  test(
    "Python goes up, with an SDK generated from the installed schema",
    async () => {
      const folder = copyOf("python");
      const schema = join(place.folder, "node_modules/pulumi-ovirt/schema.json");
      await succeed(ensureSdkGenerator(), ["python", schema, "sdk/python"], { env: {}, folder });
      // Pulumi's own library is in the tests' environment already.
      const pip = [
        "install",
        "--quiet",
        "--no-compile",
        "--no-deps",
        "--target",
        "packages",
        "./sdk/python",
        "parver==0.5",
        "arpeggio",
        "attrs",
      ];
      await succeed(pythonTool("pip"), pip, { env: {}, folder });
      const env = { ...place.env, PYTHONPATH: join(folder, "packages") };
      const outputs = await succeed(pythonTool("python"), [join(__dirname, "inline-up.py"), "__main__.py"], {
        env,
        folder,
      });
      await expectRunning(JSON.parse(outputs).name);
    },
    LONG,
  );

  if (way !== "the tarball") return;

  test("the command has its help, and starts the simulator", async () => {
    expect(await shell("npx --no pulumi-ovirt -- --help")).toMatch(/doctor.*discover.*drift.*simulate.*backup/s);
    const command = join(place.folder, "node_modules/.bin/pulumi-ovirt");
    const child = spawn(command, ["simulate", "--json"], { stdio: ["ignore", "pipe", "inherit"] });
    try {
      const { url, username, password, caFile } = JSON.parse((await once(createInterface(child.stdout), "line"))[0]);
      const env = { OVIRT_URL: url, OVIRT_USERNAME: username, OVIRT_PASSWORD: password, OVIRT_CAFILE: caFile };
      expect(await succeed(command, ["doctor"], { ...place, env })).toMatch(/ok +rights/);
    } finally {
      child.kill();
      await once(child, "exit");
    }
  });

  test(
    "an ES module imports by name, and the types hold under both resolutions",
    async () => {
      const imports =
        'import { Environment, getVm, Vm } from "pulumi-ovirt"; import { startSimulator } from "pulumi-ovirt/simulator";';
      writeFileSync(
        join(place.folder, "named.mjs"),
        `${imports} console.log([Environment, getVm, Vm, startSimulator].map((it) => typeof it).join());`,
      );
      expect(await shell("node named.mjs")).toBe("function,function,function,function\n");

      const misuse =
        "\n// @ts-expect-error\nnew Vm('a', { cluster: 1 });\n// @ts-expect-error\nstartSimulator({ fresh: 1 });\n";
      for (const [file, module] of [
        ["typed.mts", "node16"],
        ["typed.ts", "commonjs"],
      ] as const) {
        writeFileSync(join(place.folder, file), imports + misuse);
        const options = ["--noEmit", "--strict", "--skipLibCheck", "--target", "es2022", "--module", module];
        await succeed("node", [require.resolve("typescript/bin/tsc"), ...options, file], place);
      }
    },
    LONG,
  );

  const hasNodeHost = existsSync(join(dirname(realpathSync(onPath("pulumi")!)), "pulumi-language-nodejs"));
  if (!hasNodeHost)
    process.stderr.write("Skipped plain `pulumi up` of a TypeScript program: this Pulumi has no Node.js host.\n");
  (hasNodeHost ? test : test.skip)(
    "the guide's TypeScript program goes up by plain pulumi up",
    async () => {
      const folder = join(place.folder, "plain");
      mkdirSync(folder);
      writeFileSync(join(folder, "Pulumi.yaml"), "name: plain\nruntime: nodejs\n");
      writeFileSync(join(folder, "package.json"), '{ "main": "index.ts" }');
      writeFileSync(join(folder, "index.ts"), /```ts\n([^`]+)```/.exec(guide)![1]!);
      await shell("pulumi stack init dev && pulumi up --yes --skip-preview", folder);
      await expectRunning(await shell("pulumi stack output name", folder));
    },
    LONG,
  );
});
