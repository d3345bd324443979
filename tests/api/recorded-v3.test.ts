import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { elementOf, listElementOf, STRUCTS, type StructName } from "../../model";
import { parseXml, type XmlElement } from "../../provider/api";
import { v3Dialect } from "../../provider/api/v3";
import { describeWithRecordings, SHARED } from "../support/shared";
import { failureOf, HTML, inTurn, mockEngine } from "./mock-engine";

const folder = join(SHARED, "recorded/v3");
const read = (file: string) => readFileSync(join(folder, file), "utf8");
const dialect = v3Dialect({ major: 3, minor: 6, build: 0, text: "3.6" });
const types = Object.keys(STRUCTS) as StructName[];

/** The file's objects, each as recorded and as decoded. */
function objectsOf(file: string): [XmlElement, object][] {
  const root = parseXml(read(file));
  const name = root.name.replace("vmpool", "vm_pool");
  const single = types.find((type) => elementOf(type) === name);
  if (single) return [[root, dialect.decode(single, parseXml(read(file)))]];
  const decoded = dialect.decodeList(
    types.find((type) => listElementOf(type) === name)!,
    parseXml(read(file)),
  );
  const items = root.children.filter((child) => child.name !== "actions");
  expect(decoded).toHaveLength(items.length);
  return items.map((item, index) => [item, decoded[index]]);
}

/** Where a v3 value belongs in v4, with lists flattened. */
const PLACES: [RegExp, string][] = [
  [/status\.state$/, "status"],
  [/cpu\.id$/, "cpu.type"],
  [/os\.boot\.dev$/, "os.boot.devices"],
  [/overcommit/, "over_commit"],
  [/selinux/, "se_linux"],
  [/\.timezone$/, ".time_zone.name"],
  [/^snapshot\.type$/, "snapshot.snapshot_type"],
  [/^statistic\.type$/, "statistic.kind"],
  [/values\.type$/, "type"],
  [/guest_info\.fqdn/, "fqdn"],
  [/guest_info\.ips/, "reported_devices.ips"],
  [/placement_policy\.host\./, "placement_policy.hosts."],
  [/storage_manager\.priority/, "spm.priority"],
  [/product_info\.full_version/, "product_info.version.full_version"],
  [/^nic\.active$/, "nic.plugged"],
  [/^disk\.size$/, "disk.provisioned_size"],
  [/\.logical_unit\./, ".logical_units."],
  [/\.(\w+)s\.\1(?=\.|$)/g, ".$1s"],
  [/(custom_properties|supported_versions|rng_sources)\.(custom_property|version|source)/, "$1"],
];

/** What v4 has no place for, or states otherwise; the examples below cover the latter. */
const NO_PLACE = [
  /^data_center\.storage_type$/,
  /^host\.storage_manager$/,
  /live_snapshot_support$/,
  /^disk\.type$/,
  /^snapshot\.disk\./,
  /scheduling_policy\.(policy|thresholds)/,
  /payloads\.file\./,
];

/** What v4 states and v3 only implies. */
const IMPLIED =
  /^(data_center\.local|disk\.(alias|storage_type|vms\.\w+)|host\.spm\.status|nic\.linked|host_nic\.base_interface|vm\.reported_devices\.ips\.version)=/;

const spelt = (text: string) => {
  if (/^\d{4}-\d\d-\d\dT/.test(text)) return new Date(text).toISOString().toLowerCase();
  return /^\d+\.\d+$/.test(text) ? String(Number(text)) : text.toLowerCase();
};

function recordedValues({ attributes, children, text }: XmlElement, path: string): string[] {
  const own = [...Object.entries(attributes).map(([name, value]) => [`${path}.${name}`, value]), [path, text]];
  const placed = own.map(([at, value]) => [PLACES.reduce((moved, [from, to]) => moved.replace(from, to), at), value]);
  return [
    ...placed
      .filter(([at, value]) => value.trim() && !NO_PLACE.some((gone) => gone.test(at)))
      .map(([at, value]) => `${at}=${spelt(value)}`),
    ...children
      .filter(({ name }) => name !== "link" && name !== "actions")
      .flatMap((child) => recordedValues(child, `${path}.${child.name}`)),
  ];
}

function decodedValues(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => decodedValues(item, path));
  if (value instanceof Date) return [`${path}=${spelt(value.toISOString())}`];
  if (typeof value === "object")
    return Object.entries(value!).flatMap(([name, member]) => decodedValues(member, `${path}.${name}`));
  return String(value).trim() ? [`${path}=${spelt(String(value))}`] : [];
}

describeWithRecordings("replies recorded from v3 engines", () => {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" });

  test.each(files.filter((file) => file.endsWith(".xml")))("every value of %s is in its v4 place", (file) => {
    for (const [recorded, decoded] of objectsOf(file)) {
      const expected = new Set(recordedValues(recorded, recorded.name));
      const actual = new Set(decodedValues(decoded, recorded.name));
      expect([...expected].filter((value) => !actual.has(value))).toEqual([]);
      expect([...actual].filter((value) => !expected.has(value) && !IMPLIED.test(value))).toEqual([]);
    }
  });

  test.each<[string, object]>([
    [
      "manageiq-3.6.7/vm.xml",
      {
        name: "123",
        status: "down",
        memory: 2 ** 30,
        cpu: { topology: { sockets: 1, cores: 1, threads: 1 }, architecture: "x86_64" },
        os: { type: "other", boot: { devices: ["hd"] } },
        time_zone: { name: "Etc/GMT" },
        creation_time: new Date("2016-07-05T14:41:35.374Z"),
      },
    ],
    [
      "manageiq-3.1/hosts.xml",
      {
        spm: { priority: 5, status: "spm" },
        power_management: {
          options: [
            { name: "port", value: "" },
            { name: "secure", value: "false" },
          ],
        },
      },
    ],
    ["manageiq-3.0/datacenters.xml", { local: false, version: { major: 3, minor: 0 }, status: "maintenance" }],
    [
      "manageiq-3.1/vm-disks.xml",
      {
        storage_type: "lun",
        vms: [{ id: "1116d87e-0900-459d-bb1c-96a8086f4f21" }],
        lun_storage: { logical_units: [{ size: 107374182400 }] },
      },
    ],
    ["manageiq-3.0/vm-disks.xml", { alias: "Disk 1", storage_type: "image" }],
    ["manageiq-3.1/vm-nics.xml", { plugged: true, linked: true }],
    ["deltacloud-3.0/post-vms-202.xml", { status: "image_locked", creation_status: "pending" }],
  ])("%s has v4's types and implied values", (file, values) => {
    expect(objectsOf(file)[0][1]).toMatchObject(values);
  });

  test.each(files.filter((file) => /-40\d\.\w+$/.test(file)))("%s is understood", async (file) => {
    const status = Number(/40\d/.exec(file));
    const mock = await mockEngine(inTurn("tags/1", [status, read(file), file.endsWith("html") ? HTML : {}]), {
      version: [3, 1],
    });
    const reading = mock.open().operation().find("Tag", "tags/1");
    if (file.includes("templates-ami")) return expect(await reading).toBeUndefined();
    const error = await failureOf(reading);
    expect(error).toMatchObject({ name: "EngineError", status });
    if (status === 400) expect(read(file)).toContain(`[${error.detail}]`);
  });
});
