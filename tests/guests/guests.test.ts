/**
 * `drives/` holds what a real engine handed to its host at each boot of the scenarios. The provider must still send what
 * it sent then, and its preview must warn of exactly what the guest would not get.
 */
import { existsSync } from "node:fs";
import { UNPACKED_CLOUD_INIT } from "../../scripts/cloud-init";
import type { Json } from "../support/driver";
import { siteTest } from "../support/vm-site";
import { bootAll, inputsOf, recorded } from "./boots";
import { cloudInitDifferences, readDrives } from "./cloud-init";
import { ignitionDifferences, sysprepDifferences } from "./first-boot";
import { SCENARIOS } from "./scenarios";

const USER_DATA = "openstack/latest/user_data";

const boots = Object.entries(SCENARIOS).flatMap(([name, scenario]) =>
  scenario.boots.map((boot, index) => ({
    ...boot,
    title: `${name} ${index + 1}`,
    inputs: inputsOf(name, scenario, boot),
    files: recorded(name)[index].files,
  })),
);
type Boot = (typeof boots)[number];
const byTitle = (list: Boot[], value: (boot: Boot, index: number) => string[]) =>
  Object.fromEntries(list.map((boot, index) => [boot.title, [...new Set(value(boot, index))].sort()]));
const expectedOf = (list: Boot[]) => byTitle(list, ({ lost = [] }) => lost);
const forCloudInit = boots.filter(({ declared, files }) => declared.cloudInit && files[USER_DATA]);

const hasCloudInit = existsSync(UNPACKED_CLOUD_INIT);
if (!hasCloudInit) console.warn("cloud-init is unpacked only where apt-get is present, so its test is skipped.");

(hasCloudInit ? test : test.skip)("the real cloud-init reads from each drive what was declared", () => {
  const read = readDrives(forCloudInit.map(({ files }) => files));
  const lost = byTitle(forCloudInit, ({ declared }, index) => cloudInitDifferences(declared.cloudInit, read[index]));
  expect(lost).toEqual(expectedOf(forCloudInit));
  expect(read.flatMap(({ schemaErrors }) => schemaErrors)).toEqual([]);
});

test("each answer file and Ignition configuration holds what was declared", () => {
  const others = boots.filter((boot) => !forCloudInit.includes(boot));
  const lost = byTitle(others, ({ declared, files }) => {
    if (Object.keys(files).length === 0) return Object.keys(declared);
    return declared.sysprep
      ? sysprepDifferences(declared.sysprep, files["Unattend.xml"])
      : ignitionDifferences(declared.ignition, files[USER_DATA]);
  });
  expect(lost).toEqual(expectedOf(others));
});

siteTest("the preview warns of all that the guest will not get, and of nothing else", async (site) => {
  const said: string[] = [];
  for (const { inputs } of boots) said.push(await site.logsOf(() => site.stack.resource("Vm").preview(inputs)));
  const warned = byTitle(boots, (_, index) =>
    [...said[index].matchAll(/warning: (?:\w+\.)?(\w+):/g)].map(([, input]) => input),
  );
  expect(warned).toEqual(byTitle(boots, ({ lost = [], cause }) => (cause ? [cause] : lost)));
  expect(said.join()).not.toMatch(/fake/i);
});

siteTest("the provider still sends what the real engine made the drives from", async (site) => {
  const declaredOf = ({ stored, start }: Json) => ({
    start,
    stored: Object.fromEntries(Object.entries(stored).filter(([, value]) => value !== "")),
  });
  const expected = Object.keys(SCENARIOS).map((name) => [name, recorded(name).map(declaredOf)]);
  expect(await bootAll(site, declaredOf)).toEqual(Object.fromEntries(expected));
});

siteTest("a text that is too long for the engine's database does not pass the preview", async (site) => {
  const preview = (inputs: Json) => site.stack.resource("Vm").preview({ cluster: "Default", ...inputs });
  await expect(preview({ cloudInit: { timeZone: "x".repeat(41) } })).rejects.toThrow(/timeZone.*40/);
  await expect(preview({ sysprep: { licenseKey: "x".repeat(31) } })).rejects.toThrow(/licenseKey.*30/);
  await expect(preview({ sysprep: { organization: "x".repeat(257) } })).rejects.toThrow(/organization.*256/);
  expect(await site.logsOf(() => preview({ cloudInit: { password: "é".repeat(96) } }))).toMatch(/over 190 bytes/);
});
