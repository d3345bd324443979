import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/bundle";
import { fixture } from "./fixtures";
import { type Schema, schemaBreaks } from "./schema";

const released = (): Schema => JSON.parse(fixture("schema.json"));
const VM = "ovirt:index:Vm";
const GET_VM = "ovirt:index:getVm";

test("today's schema keeps all that the release's had", () => {
  expect(schemaBreaks(released(), JSON.parse(readFileSync(join(ROOT, "schema.json"), "utf8")))).toEqual([]);
});

function breaksAfter(change: (schema: Schema) => unknown) {
  const changed = released();
  change(changed);
  return schemaBreaks(released(), changed);
}

const vm = (schema: Schema) => schema.resources[VM]!;
const getVm = (schema: Schema) => schema.functions[GET_VM]!;
const CPU = vm(released()).inputProperties!.cpu!.$ref!.replace("#/types/", "");
const CPU_OUTPUT = vm(released()).properties!.cpu!.$ref!.replace("#/types/", "");

test.each<[string, (schema: Schema) => unknown]>([
  [`${VM} is lost`, (it) => delete it.resources[VM]],
  [`${VM} input memory is lost`, (it) => delete vm(it).inputProperties!.memory],
  [`${VM} input memory is integer instead of string`, (it) => (vm(it).inputProperties!.memory!.type = "integer")],
  [`${VM} input memory is newly required`, (it) => vm(it).requiredInputs!.push("memory")],
  [
    `${VM} input tags is list of integer instead of list of string`,
    (it) => (vm(it).inputProperties!.tags!.items!.type = "integer"),
  ],
  [`${VM} output status is lost`, (it) => delete vm(it).properties!.status],
  [`${VM} output status is boolean instead of string`, (it) => (vm(it).properties!.status!.type = "boolean")],
  [
    `${VM} output name may now be missing`,
    (it) => (vm(it).required = vm(it).required!.filter((name) => name !== "name")),
  ],
  [`${CPU} is lost`, (it) => delete it.types[CPU]],
  [`${CPU} member cores is lost`, (it) => delete it.types[CPU]!.properties!.cores],
  [`${CPU} member cores is newly required`, (it) => (it.types[CPU]!.required = ["cores"])],
  [
    `${CPU_OUTPUT} member pins is map of integer instead of map of string`,
    (it) => (it.types[CPU_OUTPUT]!.properties!.pins!.additionalProperties!.type = "integer"),
  ],
  [`${GET_VM} is lost`, (it) => delete it.functions[GET_VM]],
  [`${GET_VM} input name is newly required`, (it) => (getVm(it).inputs!.required = ["name"])],
  [`${GET_VM} output status is lost`, (it) => delete getVm(it).outputs!.properties!.status],
  ["setting caFile is lost", (it) => delete it.config.variables.caFile],
  ["setting insecure is string instead of boolean", (it) => (it.config.variables.insecure!.type = "string")],
  ["setting url is newly required", (it) => (it.config.defaults = ["url"])],
  ["setting password is no longer secret", (it) => delete it.config.variables.password!.secret],
  ["Provider input caFile is lost", (it) => delete it.provider.inputProperties!.caFile],
  ["the package pulumi_ovirt is lost", (it) => (it.language.python!.packageName = "ovirt")],
])("the comparison reports that %s", (report, change) => expect(breaksAfter(change)).toEqual([report]));

test("the comparison lets a schema grow", () => {
  const grow = (schema: Schema) => {
    schema.resources["ovirt:index:New"] = { inputProperties: { name: { type: "string" } }, requiredInputs: ["name"] };
    vm(schema).inputProperties!.added = vm(schema).properties!.added = { type: "string" };
    vm(schema).required!.push("added");
    vm(schema).requiredInputs = [];
  };
  expect(breaksAfter(grow)).toEqual([]);
});
