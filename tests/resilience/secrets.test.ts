import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { formatPath } from "../../provider/lifecycle/values/paths";
import { allProperties } from "../../provider/lifecycle/schema/shape";
import { resources } from "../../provider/resources";
import type { Front } from "../../simulator";
import { startTestSimulator } from "../support/simulator";
import { YamlProject } from "../support/stack";

/** The core survives every encoding but base64, so that one search finds them all. */
const CORE = "Pl4nted";
const planted = (what: string) => `${CORE}-${what} <&"%>`;

const iscsi = { address: "san.example.com", target: "iqn.2026-01.test:target1", username: "chap" };
const lun = (last: number) => `3600140500000000000000000000000${last}`;
const vm = (properties: object) => ({ type: "ovirt:Vm", properties: { cluster: "Default", ...properties } });

const marked = (text: string) => ({ "fn::secret": text });

/** Every secret input, given as plain text, and some others that the program marks. */
const program = (edition: string) => ({
  host: {
    type: "ovirt:Host",
    properties: {
      cluster: "Default",
      address: "node.example.com",
      rootPassword: planted("root"),
      fenceAgents: [{ address: "bmc.example.com", type: "ipmilan", username: "ipmi", password: planted(edition) }],
    },
  },
  domain: {
    type: "ovirt:StorageDomain",
    properties: {
      dataCenter: "Default",
      host: "host1",
      iscsi: { ...iscsi, password: planted("chap"), luns: [lun(1)] },
    },
  },
  lun: { type: "ovirt:Disk", properties: { lun: { ...iscsi, password: planted("chap"), id: lun(2) } } },
  linux: vm({
    cloudInit: { password: planted(edition), userData: marked(`#cloud-config\nkey: ${CORE}-${edition}\n`) },
  }),
  windows: vm({
    os: { type: "windows_2012R2x64" },
    sysprep: {
      password: planted(edition),
      licenseKey: `${CORE}-key`,
      answerFile: marked(`<unattend>${CORE}</unattend>`),
    },
  }),
  coreos: vm({
    os: { type: "rhcos_x64" },
    ignition: {
      config: marked(JSON.stringify({ ignition: { version: "3.0.0" }, passwd: { hash: `${CORE}-${edition}` } })),
    },
  }),
});

function filesIn(folder: string) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name !== "Pulumi.yaml")
    .map(({ parentPath, name }) => `${name}: ${readFileSync(join(parentPath, name), "latin1")}`);
}

test("the program has every secret input", () => {
  const declared = Object.values(program("")) as { type: string; properties: object }[];
  const isPlanted = (value: unknown, [step, ...rest]: readonly (string | number)[]): boolean =>
    step === undefined
      ? JSON.stringify(value ?? "").includes(CORE)
      : Object.entries(value ?? {}).some(([key, inner]) => (step === "*" || step === key) && isPlanted(inner, rest));
  const missing = resources.flatMap(({ name, shape }) =>
    allProperties(shape)
      .filter(({ property }) => property.secret)
      .filter(({ path }) => !declared.some((it) => it.type === `ovirt:${name}` && isPlanted(it.properties, path)))
      .map(({ path }) => `${name}.${formatPath(path)}`),
  );
  expect(missing).toEqual([]);
});

test("no secret reaches the state, a file, the output or an error, even from an engine that quotes requests", async () => {
  let quotes = false;
  const tokens = new Set<string>();
  const wrapFront =
    (front: Front): Front =>
    async (request) => {
      const { authorization = "" } = request.headers;
      if (authorization.startsWith("Bearer")) tokens.add(authorization.slice("Bearer ".length));
      if (!quotes || request.method !== "PUT") return front(request);
      const body = `<fault><reason>Quoted</reason><detail><![CDATA[${authorization} ${request.body}]]></detail></fault>`;
      return { status: 400, headers: { "content-type": "application/xml" }, body };
    };
  const simulator = await startTestSimulator({ password: planted("login"), wrapFront });
  try {
    const project = await YamlProject.create({ ...simulator.env, OVIRT_DEBUG: "1" }, { resources: program("first") });
    const seen: string[] = [];
    const run = async (code: "succeeds" | "fails", ...args: string[]) => {
      const outcome = await project.attempt(...args, "--yes", "--diff", "--debug", "--logflow");
      if ((outcome.code === 0) !== (code === "succeeds"))
        throw new Error(outcome.output.replace(/^\s*debug:.*\n/gm, "").slice(-3000));
      seen.push(outcome.output, ...filesIn(join(project.folder, "..")));
      return outcome.output;
    };
    expect(await run("succeeds", "up")).toMatch(/POST \S+\/hosts\S* -> 20/);
    project.write({ resources: program("second") });
    quotes = true;
    expect(await run("fails", "up", "--refresh", "--skip-preview", "--continue-on-error")).toMatch(/Quoted: Bearer/);
    quotes = false;
    await run("succeeds", "destroy", "--skip-preview");

    const secrets = [CORE, btoa(`admin@internal:${planted("login")}`), ...tokens];
    expect(tokens.size).toBeGreaterThan(0);
    const lines = seen.flatMap((text) => text.split("\n"));
    expect(
      lines.filter((line) => secrets.some((secret) => line.includes(secret))).map((it) => it.slice(0, 400)),
    ).toEqual([]);
  } finally {
    await simulator.close();
  }
});
