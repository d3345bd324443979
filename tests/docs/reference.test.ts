import { z } from "zod";
import { flag, propertiesOf } from "../../provider/lifecycle";
import { changeKindOf, describeDefault, type ChangeKind } from "../../provider/lifecycle/definitions/descriptions";
import type { Cost, PropertyMeta } from "../../provider/lifecycle/schema/properties";
import { allProperties, compileBlock, type BlockShape, type Property } from "../../provider/lifecycle/schema/shape";
import { resources } from "../../provider/resources";
import { DEFERRABLE, settingProperties } from "../../provider/resources/vm/inputs/settings";
import { read } from "./pages";

/** What a description may say of a change, and the entries of the Change column that agree with it. */
const CLAIMS: [RegExp, ChangeKind[]][] = [
  [/(changes?|moves?)\b[^.]* while [^.]*(stopped|not in use)/i, ["stop", "unplug"]],
  [/needs a stopped VM|no running VM\.|fixed (once|while)/i, ["stop", "limited-update"]],
  [/at (its|their) next boot/i, ["reboot", "hot-plug", "limited-update"]],
  [/(takes|gets) it at once|hot-plug/i, ["update", "hot-plug"]],
  [/only grow|never shrink/i, ["grow"]],
  [/through maintenance/i, ["maintenance"]],
  [/replaces the/i, ["replace", "limited-replace"]],
  [/cannot be changed/i, ["refuse"]],
];

const COSTS_OF_LIMITS: Record<NonNullable<Property["changeLimit"]>, Cost[]> = {
  "hot-plug": ["update"],
  stop: ["reboot"],
  unplug: ["update", "reboot"],
  grow: ["update"],
  maintenance: ["update"],
  installation: ["update"],
  conditional: ["update", "replace"],
};

function hasFixedDefault(property: Property): boolean {
  return property.defaultText === undefined && describeDefault(property)?.startsWith("`") === true;
}

function problemsOf(property: Property): string[] {
  const { description, changeLimit, cost, shape } = property;
  const change = changeKindOf(property);
  const members = allProperties(shape).map((inner) => inner.property);
  return [
    ...CLAIMS.filter(([claim, kinds]) => claim.test(description) && !kinds.includes(change)).map(
      ([claim]) => `says "${claim.exec(description)?.[0]}", but a change is "${change}"`,
    ),
    changeLimit && !COSTS_OF_LIMITS[changeLimit].includes(cost) && `has the limit ${changeLimit} and the cost ${cost}`,
    /\b(the default( is|,)|by default)/i.test(description) && "gives a default in its description",
    /left out comes from/i.test(description) && members.some(hasFixedDefault) && "gives its members a second default",
  ].filter((problem) => typeof problem === "string");
}

function contradictions(name: string, shape: BlockShape): string[] {
  return allProperties(shape)
    .filter(({ property }) => property.role !== "output")
    .flatMap(({ path, property }) => problemsOf(property).map((problem) => `${name}.${path.join(".")} ${problem}`));
}

const { optional } = propertiesOf();
const settings = allProperties(compileBlock(settingProperties, "Vm")).filter(
  ({ property }) => property.shape.form !== "block",
);

test("no input's description contradicts its default or the cost of a change", () => {
  expect(resources.flatMap(({ name, shape }) => contradictions(name, shape))).toEqual([]);
});

test.each<Omit<PropertyMeta<object, boolean>, "path">>([
  { description: "It changes only while the VM is stopped.", change: "reboot" },
  { description: "A running VM takes it at its next boot.", change: "reboot", changeLimit: "stop" },
  { description: "Fixed while VMs use it." },
  { description: "The default is the domain's.", engineDefault: false },
  { description: "A flag.", change: "replace", changeLimit: "hot-plug" },
])("a contradiction is found in %j", (meta) => {
  expect(contradictions("Thing", compileBlock({ input: optional(flag(), meta) }, "Thing"))).toHaveLength(1);
});

test("a contradiction is found between a block and its member", () => {
  const member = optional(flag(), { description: "A flag.", engineDefault: true });
  const block = optional(z.object({ member }), { description: "What is left out comes from the template." });
  expect(contradictions("Thing", compileBlock({ block }, "Thing"))).toHaveLength(1);
});

test("the settings said to wait for a VM's next boot are those that the provider keeps for it", () => {
  const said = settings.filter(({ property }) => ["reboot", "hot-plug"].includes(changeKindOf(property)));
  expect(said.map(({ path }) => path.join("."))).toEqual([...DEFERRABLE.keys()]);
});

test("no setting that a VM takes from its template is given a fixed default", () => {
  expect(settings.filter(({ property }) => hasFixedDefault(property)).map(({ path }) => path.join("."))).toEqual([]);
});

test.each([
  "`cluster` | string, required |  | While stopped",
  "`cpu.sockets` | integer | the template's; `1` once removed | Live or next boot",
  "`cpu.shares` | integer | the template's; `0` once removed | While stopped",
  "`numaNodes` | list of object |  | While stopped",
  '`disks.*.interface` | string | `"virtio"` for a new disk | While stopped or unplugged',
  '`template` | string | `"Blank"` | Replaces',
])("the page of Vm has the row %s", (row) => {
  expect(read("docs/reference/Vm.md")).toContain(`| ${row} |`);
});
