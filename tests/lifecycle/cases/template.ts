import { computeFixtures } from "../../support/compute";
import { lifecycleCase, type Subject } from "../table";

const template = (xml: string) => `<template>${xml}</template>`;

const hasDisk = (expected: object) => async (it: Subject) => {
  const attachments = await it.rest.list(`${it.path}/diskattachments`);
  expect(await Promise.all(attachments.map(({ id }) => it.rest.get(`/disks/${id}`)))).toMatchObject([expected]);
};

export const cases = [
  lifecycleCase({
    resource: "Template",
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
    since: "3.4",
    async given({ rest }) {
      const { addDisk, addTemplate, addCluster } = computeFixtures(rest);
      await addDisk({ name: "may" });
      await addTemplate("el8");
      return { june: await addDisk({ name: "june" }), el9: await addTemplate("el9"), other: await addCluster("other") };
    },
    inputs: () => ({ disk: "may", cluster: "Default", baseTemplate: "el8" }),
    steps: ({ june, el9, other }) => [
      {
        set: { versionName: "May" },
        seen: { name: "el8", "version.version_name": "May", "version.version_number": "2" },
        drift: template("<version><version_name>other</version_name></version>"),
      },
      { set: { disk: june }, expect: "replace", seen: hasDisk({ alias: "june" }) },
      {
        set: { baseTemplate: "el9", cluster: "other" },
        expect: "replace",
        seen: { name: "el9", "version.base_template.id": el9, "cluster.id": other },
      },
    ],
  }),
];
