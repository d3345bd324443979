import { X509Certificate } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startTestSimulator, type TestSimulator } from "../support/simulator";
import { scratchFolder, YamlProject } from "../support/stack";
import { helper, type Place, writesTo } from "./command";

let sim: TestSimulator;
let old: TestSimulator;
beforeAll(async () => {
  [sim, old] = await Promise.all([startTestSimulator(), startTestSimulator({ engineVersion: "3.6" })]);
});
afterAll(() => Promise.all([sim.close(), old.close()]));
beforeEach(() => void (sim.requests.length = 0));

const at = (env: Place["env"] = {}): Place => ({ env: { ...sim.env, ...env }, folder: scratchFolder() });
const loginAttempts = () => sim.requests.filter(({ path }) => /sso|\/api/.test(path));

async function doctor(place: Place, ...args: string[]) {
  const { code, stdout, output } = await helper(place, "doctor", "--json", ...args);
  const checks: { check: string; status: string; found: string; advice?: string }[] = JSON.parse(stdout);
  const said = Object.fromEntries(checks.map(({ check, found, advice }) => [check, `${found} ${advice ?? ""}`]));
  return { code, output, said, statuses: checks.map(({ status }) => status).join(" ") };
}

test("all is well for the administrator, and it only reads", async () => {
  const { code, output } = await helper(at(), "doctor");
  expect(output).toMatch(/^ok +url .*\nok +certificate .*\nok +login .*\nok +version .*4\.5.*\nok +rights .*SuperUser/);
  expect(output).not.toContain(sim.password);
  expect([code, writesTo(sim), sim.openSessions()]).toEqual([0, [], 0]);
});

test("an engine with API v3 is checked too", async () => {
  const { code, statuses, said } = await doctor(at(old.env));
  expect([code, statuses]).toEqual([0, "ok ok ok warning ok"]);
  expect(said.version).toContain("3.6");
});

test.each([
  ["no URL", () => ({ OVIRT_URL: "" }), "failed skipped skipped skipped skipped", "url", /OVIRT_URL/],
  ["no CA", () => ({ OVIRT_CAFILE: "" }), "ok failed skipped skipped skipped", "certificate", /not trusted.*caFile/s],
  ["another CA", () => ({ OVIRT_CAFILE: old.caFile }), "ok failed skipped skipped skipped", "certificate", /given CA/],
  [
    "a missing CA file",
    () => ({ OVIRT_CAFILE: "ca.pem" }),
    "ok failed skipped skipped skipped",
    "certificate",
    /exist/,
  ],
  ["no password", () => ({ OVIRT_PASSWORD: "" }), "ok ok failed skipped skipped", "login", /OVIRT_PASSWORD/],
])("%s is named, and no login is tried", async (_, env, expected, check, advice) => {
  const { code, statuses, said } = await doctor(at(env()));
  expect([code, statuses, loginAttempts()]).toEqual([1, expected, []]);
  expect(said[check]).toMatch(advice);
});

test("an engine that has stopped fails the URL", async () => {
  const stopped = await startTestSimulator({ fresh: true });
  await stopped.close();
  const { statuses, said } = await doctor(at({ OVIRT_URL: stopped.url }));
  expect(statuses).toBe("failed skipped skipped skipped skipped");
  expect(said.url).toMatch(/Cannot reach .* the engine is running/s);
});

test("a user name without its profile gets the forms", async () => {
  const { code, statuses, said } = await doctor(at({ OVIRT_USERNAME: "admin" }));
  expect([code, statuses]).toEqual([1, "ok ok failed skipped skipped"]);
  expect(said.login).toContain("admin@ovirt@internalsso");
});

test("a user with few rights is told what to ask for", async () => {
  const user = await sim.rest.post(
    "/users",
    "<user><user_name>alice@staff-authz</user_name><domain><name>staff-authz</name></domain></user>",
  );
  const cluster = await sim.rest.find("/clusters", "Default");
  await sim.rest.post(
    `/clusters/${cluster.id}/permissions`,
    `<permission><role><name>UserRole</name></role><user id="${user.id}"/></permission>`,
  );
  const { code, statuses, said } = await doctor(at({ OVIRT_USERNAME: "alice@staff" }), "--insecure");
  expect([code, statuses]).toEqual([0, "ok warning ok ok warning"]);
  expect(said.rights).toContain("PowerUserRole");
});

describe("--fetch-ca", () => {
  const fingerprintOf = ({ caCertificate }: TestSimulator) => new X509Certificate(caCertificate).fingerprint256;

  test("saves the CA whose fingerprint is confirmed, and goes on with it", async () => {
    const place = at({ OVIRT_CAFILE: "ca.pem" });
    const pasted = `sha256 Fingerprint=${fingerprintOf(sim).toLowerCase()}`;
    const { statuses } = await doctor(place, "--fetch-ca", "ca.pem", "--fingerprint", pasted);
    expect(statuses).toBe("ok ok ok ok ok");
    expect(new X509Certificate(readFileSync(join(place.folder, "ca.pem"))).fingerprint256).toBe(fingerprintOf(sim));
  });

  test.each([
    ["with no confirmation", () => []],
    ["with another fingerprint", () => ["--fingerprint", fingerprintOf(old)]],
  ])("%s shows the fingerprint, saves nothing and sends no password", async (_, args) => {
    const place = at({ OVIRT_CAFILE: "" });
    const { code, output } = await doctor(place, "--fetch-ca", "ca.pem", ...args());
    expect(output).toContain(fingerprintOf(sim));
    expect([code, existsSync(join(place.folder, "ca.pem")), loginAttempts()]).toEqual([1, false, []]);
  });

  test("overwrites no other file", async () => {
    const place = at();
    writeFileSync(join(place.folder, "ca.pem"), "mine");
    const { code } = await doctor(place, "--fetch-ca", "ca.pem", "--fingerprint", fingerprintOf(sim));
    expect([code, readFileSync(join(place.folder, "ca.pem"), "utf8")]).toEqual([1, "mine"]);
  });
});

test("in a project it checks the stack's settings, and keeps their password from another URL", async () => {
  const project = await YamlProject.create({});
  writeFileSync(join(project.folder, "ca.pem"), sim.caCertificate);
  const plain = [`url=${sim.url}`, `username=${sim.username}`, "caFile=ca.pem", "requestTimeout=60"];
  const settings = plain.flatMap((setting) => ["--plaintext", `ovirt:${setting}`]);
  await project.pulumi("config", "set-all", ...settings, "--secret", `ovirt:password=${sim.password}`);
  expect((await doctor(project)).statuses).toBe("ok ok ok ok ok");
  const other = await doctor(project, "--url", old.url, "--ca-file", old.caFile, "--username", old.username);
  expect(other.said.login).toMatch(/"password" is missing/);
});
