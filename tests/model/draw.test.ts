import { drawScenario } from "./draw";
import { drawnFeatures } from "./features";

const scenarios = Array.from({ length: 200 }, (_, index) => drawScenario(index + 1));
const drawn = scenarios.map((it) => new Set(drawnFeatures(it)));

const EXPECTED = [
  ...["Vm", "Disk", "DiskAttachment", "Snapshot", "Template", "deleteProtected", "two resources on one object"],
  ...["named Vm", "auto-named Vm", "Vm from a template", "Vm without a template"],
  ...["import by id", "import by name", "get by id", "get by name", "protect", "retainOnDelete", "deletedWith"],
  ...["deleteBeforeReplace true", "deleteBeforeReplace false", "replaceOnChanges", "ignoreChanges"],
  ...["aliases", "parent", "provider", "secret"],
  ...["default", "verbatim", "disabled", "pattern", "enforced"].map((mode) => `autonaming ${mode}`),
  ...["target", "exclude", "replace", "refresh", "continue-on-error", "plan", "parallel 1"].map((it) => `up --${it}`),
  ...["import", "refresh", "destroy", "state rename"].map((verb) => `pulumi ${verb}`),
  ...["describe", "protect", "attach", "snapshot", "derive", "remove"].map((act) => `others ${act}`),
];

test.each(EXPECTED)("at least five of the seeds 1 to 200 draw: %s", (feature) => {
  expect(drawn.filter((it) => it.has(feature)).length).toBeGreaterThanOrEqual(5);
});

test("a seed always draws the same", () => {
  expect(drawScenario(7)).toEqual(scenarios[6]);
});
