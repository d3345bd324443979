import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { computeFixtures } from "../support/compute";
import { iscsiLun } from "../support/hardware";
import { makeRaw, MiB } from "../support/images";
import { lifecycleCase, type Subject } from "../lifecycle/table";

const GiB = 1024 * MiB;
const disk = (xml: string) => `<disk>${xml}</disk>`;
const act = (action: string, xml: string) => (it: Subject) =>
  it.rest.post(`${it.path}/${action}`, `<action>${xml}</action>`);
const checksumOf = (path: string) => `sha256:${createHash("sha256").update(readFileSync(path)).digest("hex")}`;

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true })));

const LUN = "lun_storage.logical_units.logical_unit";
const portal = { address: "san.example.com", target: "iqn.2024-01.com.example:a" };

export const cases = [
  lifecycleCase({
    resource: "Disk",
    waitsForStorage: true,
    // Older engines change a disk only through a VM.
    since: "4.4",
    async given({ rest }) {
      const { addDomain, dataCenter } = computeFixtures(rest);
      const fast = await addDomain("fast", "data");
      const addProfile = async (name: string) =>
        (
          await rest.post(
            "/diskprofiles",
            `<disk_profile><name>${name}</name><storage_domain id="${fast}"/></disk_profile>`,
          )
        ).id;
      const addQuota = async (name: string) =>
        (await rest.post(`${await dataCenter()}/quotas`, `<quota><name>${name}</name></quota>`)).id;
      return {
        fast,
        gold: await addProfile("gold"),
        tin: await addProfile("tin"),
        dev: await addQuota("dev"),
        ops: await addQuota("ops"),
      };
    },
    inputs: () => ({ name: "pgdata", storageDomain: "data", size: "1 GiB" }),
    steps: ({ fast, gold, tin, dev, ops }) => [
      {
        set: { name: "007" },
        seen: { alias: "007", format: "cow", sparse: "true" },
        drift: disk("<alias>other</alias>"),
      },
      { set: { description: "<&> é" }, seen: { description: "<&> é" }, drift: disk("<description/>") },
      { set: { description: undefined }, seen: { description: undefined } },
      {
        set: { size: "2 GiB" },
        seen: { provisioned_size: `${2 * GiB}` },
        cannotDrift: "A disk only grows, which cannot be undone.",
      },
      { set: { size: "1 GiB" }, expect: "refuse" },
      {
        set: { storageDomain: "fast" },
        seen: { "storage_domains.storage_domain.id": fast },
        drift: act("move", "<storage_domain><name>data</name></storage_domain>"),
      },
      { set: { diskProfile: "gold" }, seen: { "disk_profile.id": gold }, drift: disk(`<disk_profile id="${tin}"/>`) },
      { set: { quota: "dev" }, seen: { "quota.id": dev }, drift: disk(`<quota id="${ops}"/>`) },
      {
        set: { wipeAfterDelete: true },
        seen: { wipe_after_delete: "true" },
        drift: disk("<wipe_after_delete>false</wipe_after_delete>"),
      },
      { set: { incrementalBackup: true }, seen: { backup: "incremental" }, drift: disk("<backup>none</backup>") },
      { set: { incrementalBackup: undefined }, seen: { backup: "none" } },
      { set: { shareable: true }, expect: "refuse" },
      {
        set: { sparse: false, incrementalBackup: true },
        seen: { format: "cow", sparse: "false", backup: "incremental" },
        since: "4.5",
      },
      {
        set: { format: "raw", sparse: true, incrementalBackup: undefined },
        seen: { format: "raw", backup: "none" },
        since: "4.5",
      },
      { set: { format: "cow" }, seen: { format: "cow", sparse: "true" }, since: "4.5" },
      {
        set: { format: "raw" },
        seen: { format: "raw", sparse: "true" },
        drift: act("convert", disk("<format>cow</format>")),
        since: "4.5",
      },
      {
        set: { sparse: false },
        seen: { format: "raw", sparse: "false" },
        drift: act("convert", disk("<sparse>true</sparse>")),
        since: "4.5",
      },
      {
        set: { shareable: true },
        seen: { shareable: "true" },
        drift: disk("<shareable>false</shareable>"),
        since: "4.5",
      },
      {
        set: { shareable: undefined, format: "cow", sparse: true },
        seen: { shareable: "false", format: "cow", sparse: "true" },
        since: "4.5",
      },
    ],
    importAs: () => ["007"],
  }),

  lifecycleCase({
    resource: "Disk",
    title: "from an image",
    since: "4.0.4",
    async given() {
      const folder = mkdtempSync(join(tmpdir(), "disk-case-"));
      folders.push(folder);
      const [small, large] = [2, 3].map((size) => makeRaw(join(folder, `${size}.img`), size * MiB, [[0, 4096]]));
      return { small: small!, large: large!, smallSum: checksumOf(small!), largeSum: checksumOf(large!) };
    },
    inputs: ({ small, smallSum }) => ({ storageDomain: "data", source: small, checksum: smallSum }),
    steps: ({ large, largeSum }) => [
      { set: { source: large }, expect: "refuse" },
      { set: { source: large, checksum: largeSum }, expect: "replace", seen: { provisioned_size: `${3 * MiB}` } },
    ],
  }),

  lifecycleCase({
    resource: "Disk",
    title: "as a direct LUN",
    since: "4.4",
    inputs: () => ({ name: "san", lun: { id: "36001", ...portal } }),
    steps: () => [
      { set: { description: "LUN" }, seen: { description: "LUN" }, drift: disk("<description/>") },
      { set: { sgio: "unfiltered" }, seen: { sgio: "unfiltered" }, drift: disk("<sgio>filtered</sgio>") },
      { set: { "lun.id": "36002" }, expect: "replace", seen: { [`${LUN}.id`]: "36002", [`${LUN}.port`]: "3260" } },
      {
        set: {
          "lun.id": iscsiLun(1),
          "lun.address": "san2.example.com",
          "lun.port": 3261,
          "lun.target": "iqn.2024-01.com.example:b",
          "lun.username": "chap",
          "lun.password": "secret",
        },
        expect: "replace",
        seen: {
          [`${LUN}.address`]: "san2.example.com",
          [`${LUN}.port`]: "3261",
          [`${LUN}.target`]: "iqn.2024-01.com.example:b",
        },
      },
      { set: { "lun.host": "host1" }, seen: { [`${LUN}.id`]: iscsiLun(1) } },
    ],
  }),
];
