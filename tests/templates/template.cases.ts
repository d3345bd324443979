import { computeFixtures } from "../support/compute";
import { lifecycleCase, type Step, type Subject } from "../lifecycle/table";

const template = (xml: string) => `<template>${xml}</template>`;

const hasDisk = (expected: object) => async (it: Subject) => {
  const attachments = await it.rest.list(`${it.path}/diskattachments`);
  expect(await Promise.all(attachments.map(({ id }) => it.rest.get(`/disks/${id}`)))).toMatchObject([expected]);
};

const GiB = 2 ** 30;

function hardwareSteps(wrap: (xml: string) => string): Step[] {
  const policy = (name: string, gib: number) => wrap(`<memory_policy><${name}>${gib * GiB}</${name}></memory_policy>`);
  const topology = (name: string): Step => ({
    set: { [`cpu.${name}`]: 2 },
    seen: { [`cpu.topology.${name}`]: "2" },
    drift: wrap(`<cpu><topology><${name}>3</${name}></topology></cpu>`),
  });
  return [
    { set: { memory: "8 GiB" }, seen: { memory: `${8 * GiB}` }, drift: wrap(`<memory>${6 * GiB}</memory>`) },
    {
      set: { guaranteedMemory: "2 GiB" },
      seen: { "memory_policy.guaranteed": `${2 * GiB}` },
      drift: policy("guaranteed", 1),
    },
    { set: { maxMemory: "16 GiB" }, seen: { "memory_policy.max": `${16 * GiB}` }, drift: policy("max", 20) },
    { set: { maxMemory: "4 GiB" }, expect: "refuse" },
    ...["sockets", "cores", "threads"].map(topology),
  ];
}

const instanceType = (xml: string) => `<instance_type>${xml}</instance_type>`;

export const cases = [
  lifecycleCase({
    resource: "Template",
    waitsForStorage: true,
    async given({ rest }) {
      const { addVm, addDomain, addSnapshot } = computeFixtures(rest);
      await addVm("el8", [{ name: "old" }]);
      await addSnapshot((await addVm("el9", [{ name: "new" }])).id, "clean");
      return { fast: await addDomain("fast", "data") };
    },
    inputs: () => ({ name: "base", vm: "el8" }),
    steps: ({ fast }) => [
      { set: { name: "007" }, seen: { name: "007" }, drift: template("<name>other</name>") },
      { set: { description: "<&>" }, seen: { description: "<&>" }, drift: template("<description/>") },
      { set: { comment: "Ask ops" }, seen: { comment: "Ask ops" }, drift: template("<comment>other</comment>") },
      {
        set: { deleteProtected: true },
        seen: { delete_protected: "true" },
        drift: template("<delete_protected>false</delete_protected>"),
      },
      { set: { deleteProtected: undefined }, seen: { delete_protected: "false" }, since: "3.2" },
      ...hardwareSteps(template),
      { set: { "os.type": "rhel_99" }, expect: "refuse", since: "3.5" },
      { set: { "os.type": "Windows_2012x64" }, seen: { "os.type": "windows_2012x64" }, since: "4.5" },
      {
        set: { "os.type": "other_linux" },
        seen: { "os.type": "other_linux" },
        drift: template("<os><type>other</type></os>"),
      },
      {
        set: { firmware: "q35_sea_bios" },
        seen: { "bios.type": "q35_sea_bios" },
        drift: template("<bios><type>q35_ovmf</type></bios>"),
      },
      { set: { vm: "el9" }, expect: "replace", seen: hasDisk({ alias: "new", format: "cow" }) },
      {
        set: { snapshot: "clean", storageDomain: "fast", format: "raw", seal: true, clonePermissions: true },
        expect: "replace",
        async seen(it) {
          await hasDisk({ format: "raw", storage_domains: { storage_domain: { id: fast } } })(it);
          expect(JSON.stringify(it.simulator.requests)).toMatch(/seal=true&clone_permissions=true/);
        },
      },
    ],
    importAs: () => ["007"],
  }),

  lifecycleCase({
    resource: "Template",
    title: "as a version, from a disk",
    waitsForStorage: true,
    since: "3.4",
    async given({ rest }) {
      const { addDisk, addTemplate, addCluster } = computeFixtures(rest);
      await addDisk({ name: "may" });
      await addTemplate("el8");
      const third = await addCluster("third");
      return {
        june: await addDisk({ name: "june" }),
        el9: await addTemplate("el9"),
        other: await addCluster("other"),
        third,
        thirdProfile: (await rest.list(`/clusters/${third}/cpuprofiles`))[0].id as string,
      };
    },
    inputs: () => ({
      disk: "may",
      memory: "8 GiB",
      os: { type: "other_linux" },
      cluster: "Default",
      baseTemplate: "el8",
    }),
    steps: ({ june, el9, other, third, thirdProfile }) => [
      {
        set: { versionName: "May" },
        seen: { name: "el8", "version.version_name": "May", "version.version_number": "2" },
        drift: template("<version><version_name>other</version_name></version>"),
      },
      {
        set: { cluster: "other" },
        seen: { "cluster.id": other },
        drift: template(`<cluster id="${third}"/><cpu_profile id="${thirdProfile}"/>`),
      },
      { set: { disk: june }, expect: "replace", seen: hasDisk({ alias: "june" }) },
      {
        set: { baseTemplate: "el9" },
        expect: "replace",
        seen: { name: "el9", "version.base_template.id": el9, "cluster.id": other },
      },
    ],
  }),

  lifecycleCase({
    resource: "InstanceType",
    since: "3.5",
    inputs: () => ({ name: "db-large" }),
    steps: () => [
      { set: { name: "007" }, seen: { name: "007", memory: `${GiB}` }, drift: instanceType("<name>other</name>") },
      { set: { description: "<&>" }, seen: { description: "<&>" }, drift: instanceType("<description/>") },
      ...hardwareSteps(instanceType),
      { set: { ioThreads: 4 }, seen: { "io.threads": "4" }, drift: instanceType("<io><threads>2</threads></io>") },
      {
        set: { "highAvailability.enabled": true, "highAvailability.priority": 50 },
        seen: { "high_availability.enabled": "true", "high_availability.priority": "50" },
        drift: instanceType("<high_availability><enabled>false</enabled><priority>1</priority></high_availability>"),
      },
      { set: { highAvailability: undefined }, seen: { "high_availability.enabled": "false" } },
    ],
    importAs: () => ["007"],
  }),
];
