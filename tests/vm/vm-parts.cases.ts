import { GIB, stoppedVm } from "../support/vm-site";
import { lifecycleCase, type Step, type Subject } from "../lifecycle/table";
import { act, removeVm, shows, siteOf, stoppedAndRunning, whileStopped } from "./steps";

const disksOf = (subject: Subject) => siteOf(subject).disks(subject);
const nicOf = ({ rest, path }: Subject) => rest.find(`${path}/nics`, "nic2");
const attachment = (xml: string) => (subject: Subject) =>
  siteOf(subject).run(
    "put",
    `${subject.path}/diskattachments/${subject.outputs.disks.logs.id}`,
    `<disk_attachment>${xml}</disk_attachment>`,
  );
const nic = (xml: string) => (subject: Subject) =>
  subject.rest.put(`${subject.path}/nics/${subject.outputs.nics.nic2.id}`, `<nic>${xml}</nic>`);

const disks = stoppedAndRunning({
  title: "disks",
  waitsForStorage: true,
  async given(site) {
    const fast = await site.addDomain("fast");
    const { id: data } = await site.rest.find("/storagedomains", "data");
    const usual = (await site.rest.find("/diskprofiles", "fast"))?.id;
    const xml = `<disk_profile><name>capped</name><storage_domain id="${fast}"/></disk_profile>`;
    const capped = usual && (await site.rest.post("/diskprofiles", xml)).id;
    return { fast, data, usual, capped };
  },
  steps: ({ fast, data, usual, capped }): Step[] => [
    {
      set: { storageDomain: "data", "disks.logs": { size: "1 GiB" } },
      seen: shows(disksOf, { "logs.active": "true", "logs.disk.storage_domains.storage_domain.id": data }),
      drift: (subject) => subject.rest.delete(`${subject.path}/diskattachments/${subject.outputs.disks.logs.id}`),
      drifts: ["disks.logs"],
    },
    {
      set: { "disks.logs.size": "2 GiB" },
      seen: shows(disksOf, { "logs.disk.provisioned_size": `${2 * GIB}` }),
      cannotDrift: "A disk that others grew cannot be shrunk back; the acceptance tests see that drift reported.",
    },
    { set: { "disks.logs.size": "1 GiB" }, expect: "refuse" },
    { set: { "disks.logs.format": "raw" }, expect: "refuse" },
    { set: { "disks.logs.sparse": false }, expect: "refuse" },
    {
      set: { "disks.logs.storageDomain": "fast" },
      seen: shows(disksOf, { "logs.disk.storage_domains.storage_domain.id": fast }),
      drift: ({ rest, outputs }) =>
        rest.post(`/disks/${outputs.disks.logs.id}/move`, `<action><storage_domain id="${data}"/></action>`),
    },
    {
      set: { "disks.logs.incrementalBackup": true, "disks.logs.diskProfile": "capped" },
      seen: shows(disksOf, { "logs.disk.backup": "incremental", "logs.disk.disk_profile.id": capped }),
      drift: attachment(`<disk><backup>none</backup><disk_profile id="${usual}"/></disk>`),
    },
    {
      set: { "disks.logs.active": false },
      seen: shows(disksOf, { "logs.active": "false" }),
      drift: attachment("<active>true</active>"),
    },
    { set: { "disks.logs.active": undefined }, seen: shows(disksOf, { "logs.active": "true" }) },
    {
      set: { "disks.logs.interface": "VirtIO_SCSI", "disks.logs.readOnly": true, "disks.logs.passDiscard": true },
      seen: shows(disksOf, { "logs.interface": "virtio_scsi", "logs.read_only": "true", "logs.pass_discard": "true" }),
      drift: whileStopped(
        attachment("<interface>sata</interface><read_only>false</read_only><pass_discard>false</pass_discard>"),
      ),
    },
    {
      set: { "disks.logs.readOnly": undefined, "disks.logs.passDiscard": undefined, "disks.logs.size": "3 GiB" },
      seen: shows(disksOf, { "logs.read_only": "false", "logs.disk.provisioned_size": `${3 * GIB}` }),
      since: "4.1",
    },
    {
      set: { "disks.logs.bootable": true, "disks.root.bootable": undefined },
      seen: shows(disksOf, { "logs.bootable": "true", "root.bootable": "false" }),
      drift: whileStopped(attachment("<bootable>false</bootable>")),
      drifts: ["disks.logs.bootable"],
    },
    {
      set: { "disks.logs.name": "journal", "disks.logs.description": "Logs", "disks.logs.wipeAfterDelete": true },
      seen: shows(disksOf, { "journal.disk.description": "Logs", "journal.disk.wipe_after_delete": "true" }),
      drift: attachment(
        "<disk><alias>x</alias><description>x</description><wipe_after_delete>false</wipe_after_delete></disk>",
      ),
    },
    { set: { "disks.logs.onRemove": "delete" }, seen: shows(disksOf, { "journal.active": "true" }) },
    {
      set: { "disks.logs": undefined, "disks.root.bootable": true },
      seen: async ({ rest }) => expect(await rest.find("/disks", "journal")).toBeUndefined(),
    },
  ],
});

const nics = stoppedAndRunning({
  title: "NICs",
  since: "3.3",
  async given({ rest }) {
    const { id: usual, network } = await rest.find("/vnicprofiles", "ovirtmgmt");
    const xml = `<vnic_profile><name>guests</name><network id="${network.id}"/></vnic_profile>`;
    return { usual, guests: (await rest.post("/vnicprofiles", xml)).id };
  },
  steps: ({ usual, guests }): Step[] => [
    {
      set: { "nics.nic2": { vnicProfile: "ovirtmgmt" } },
      seen: shows(nicOf, { "vnic_profile.id": usual, plugged: "true" }),
      drift: whileStopped(({ rest, path, outputs }) => rest.delete(`${path}/nics/${outputs.nics.nic2.id}`)),
    },
    {
      set: { "nics.nic2.vnicProfile": "ovirtmgmt/guests", "nics.nic2.linked": false },
      seen: shows(nicOf, { "vnic_profile.id": guests, linked: "false" }),
      drift: nic("<vnic_profile/><linked>true</linked>"),
    },
    {
      set: { "nics.nic2.mac": "56-6F-1A-2B-00-AA", "nics.nic2.interface": "E1000" },
      seen: shows(nicOf, { "mac.address": "56:6f:1a:2b:00:aa", interface: "e1000", plugged: "true" }),
      drift: whileStopped(nic("<mac><address>56:6f:1a:2b:00:bb</address></mac><interface>virtio</interface>")),
    },
    {
      set: { "nics.nic2.plugged": false },
      seen: shows(nicOf, { plugged: "false" }),
      drift: nic("<plugged>true</plugged>"),
    },
    {
      set: { "nics.nic2": {} },
      seen: shows(nicOf, {
        plugged: "true",
        linked: "true",
        vnic_profile: undefined,
        "mac.address": "56:6f:1a:2b:00:aa",
      }),
    },
    { set: { "nics.nic2": undefined }, seen: shows(nicOf, { id: undefined }) },
  ],
});

const BLANK = "00000000-0000-0000-0000-000000000000";

const sources = stoppedAndRunning({
  title: "what it is made from",
  waitsForStorage: true,
  since: "3.5",
  async given(site) {
    const { id: first, sourceId } = await site.addTemplate("el9");
    const version = `<version><base_template id="${first}"/></version>`;
    const second = await site.run(
      "post",
      "/templates",
      `<template><name>el9</name><vm id="${sourceId}"/>${version}</template>`,
    );
    await site.addSnapshot({ id: sourceId }, "golden");
    return { first, second: second.id as string };
  },
  inputs: () => ({ disks: { root: { size: "12 GiB", bootable: true } } }),
  steps: ({ first, second }): Step[] => [
    { set: { template: "el9" }, expect: "replace", seen: { "template.id": second } },
    { set: { templateVersion: 1 }, expect: "replace", seen: { "template.id": first } },
    { set: { clone: true }, expect: "replace", seen: { "template.id": BLANK, "original_template.id": first } },
    {
      set: { snapshot: "el9-source/golden", template: undefined, templateVersion: undefined, clone: undefined },
      expect: "replace",
      seen: shows(disksOf, { "root.disk.provisioned_size": `${12 * GIB}`, root_web: undefined }),
    },
  ],
});

const power = lifecycleCase({
  resource: "Vm",
  title: "power",
  waitsForStorage: true,
  inputs: () => ({ name: "web", ...stoppedVm }),
  steps: () => [
    { set: { state: "running" }, seen: { status: "up" }, drift: (subject) => act(subject, "stop") },
    { set: { rebootPolicy: "fail", shutdownTimeout: 300 }, seen: { status: "up" } },
    {
      set: { waitForAddress: true, addressTimeout: 300 },
      seen: async ({ outputs }) => expect(outputs.ipAddresses).toEqual([expect.stringMatching(/^10\./)]),
    },
    { set: { state: "suspended" }, seen: { status: "suspended" }, drift: (subject) => act(subject, "start") },
    { set: { state: "stopped" }, seen: { status: "down" }, drift: (subject) => act(subject, "start") },
    { set: { state: "Running" }, seen: { status: "up" }, drift: (subject) => act(subject, "suspend") },
  ],
  remove: removeVm,
  importAs: () => ["web", "Default/web"],
});

export const cases = [...disks, ...nics, ...sources, power];
