/** Every text input of every resource, as the lifecycle cases set it, with hostile text put into it. */
import { parse } from "../../provider/lifecycle/schema/parse";
import { inputsOf, isFixed, type Shape } from "../../provider/lifecycle/schema/shape";
import { valueAt, type Path } from "../../provider/lifecycle/values/paths";
import { resources } from "../../provider/resources";
import { allCases } from "../lifecycle/load";
import { definitionOf, edited, propertyAt } from "../lifecycle/inputs";
import type { Case } from "../lifecycle/table";
import { Driver, expectSettled, type Json, type Managed } from "../support/driver";
import { startTestSimulator } from "../support/simulator";

const PIECES = ["<&>", "\"'", "*", " or ", "\n", "\r\n", "\t", "😀", "é", "]]>", "%2F\\", "$1", ";a=b,"];

/**
 * These name something that a preview cannot see, or that the same run may yet make. Hostile text there names nothing,
 * so `up` must fail, and not take it for a pattern.
 */
const CHECKED_BY_THE_ENGINE = [
  "User.name",
  "Group.name",
  "Host.networks[].properties[]",
  "Snapshot.disks[]",
  "Vm.fromExport.vm",
  "Vm.fromExport.ovaPath",
  "Vm.timeZone",
  "Vm.customProperties[]",
  "VnicProfile.customProperties[]",
];

interface Spot {
  path: Path;
  /** `key`: the text is the key of the entry at `path`, and not its value. */
  role: "text" | "key" | "reference";
  /** The same for every entry of a list or a map. */
  input: string;
}

function spotsIn(shape: Shape, value: Json, path: Path, input: string): Spot[] {
  if (value === undefined) return [];
  if (shape.form === "scalar")
    return shape.info.type === "string" ? [{ path, input, role: shape.info.kind ? "reference" : "text" }] : [];
  if (shape.form === "block")
    return [...shape.properties].flatMap(([name, it]) =>
      spotsIn(it.shape, value[name], [...path, name], `${input}.${name}`),
    );
  return Object.entries(value).flatMap(([key, entry]) => {
    const at = [...path, shape.form === "list" ? Number(key) : key];
    const ofKey = shape.form === "map" ? [{ path: at, input: `${input} key`, role: "key" as const }] : [];
    return [...ofKey, ...spotsIn(shape.item, entry, at, `${input}[]`)];
  });
}

function withText(inputs: Json, { path, role }: Spot, text: string) {
  const copy = structuredClone(inputs);
  const [holder, last] = [valueAt(copy, path.slice(0, -1)) as Json, path.at(-1)!];
  if (role === "key") {
    holder[`${last}${text}`] = holder[last];
    delete holder[last];
  } else holder[last] = `${holder[last]}${text}`;
  return copy;
}

/** The case's inputs at first, and after each of its steps. */
function stagesOf(subject: Case, given: Record<string, string>) {
  const stages = [subject.inputs(given)];
  let current = stages[0];
  for (const { set, expect: outcome } of subject.steps(given)) {
    stages.push(edited(current, set));
    if (outcome !== "refuse") current = stages.at(-1);
  }
  return stages;
}

async function onNewSite(subject: Case, work: (managed: Managed, stages: Json[]) => Promise<void>) {
  const simulator = await startTestSimulator(subject.simulator);
  try {
    const stack = new Driver(simulator.env);
    const given = (await subject.given?.({ simulator, rest: simulator.rest, stack })) ?? {};
    await stack.together(() => work(stack.resource(subject.resource), stagesOf(subject, given)));
  } finally {
    await simulator.close();
  }
}

const cases = allCases();
const tried = new Set<string>();

test.each(cases.map((it) => [[it.resource, it.title].filter(Boolean).join(" "), it] as const))(
  "%s: hostile text round-trips or is refused in preview",
  async (_, subject) => {
    const { shape } = definitionOf(subject.resource);
    const faults: string[] = [];
    const parses = (inputs: Json) => parse(shape, inputs).problems.length === 0;
    const previews = (managed: Managed, inputs: Json) => managed.preview(inputs).then(Boolean, () => false);

    /** With all the pieces that a preview lets pass. */
    async function attempt(managed: Managed, inputs: Json, spot: Spot, pieces: string[]) {
      const holding = (some: string[]) => withText(inputs, spot, `${some.join("")}z`);
      const passing = (await previews(managed, holding(pieces))) ? pieces : [];
      for (const piece of passing === pieces ? [] : pieces)
        if (await previews(managed, holding([piece]))) passing.push(piece);
      const hostile = holding(passing);
      if (passing.length === 0 || (passing !== pieces && !(await previews(managed, hostile)))) return;
      const up = managed.up(hostile, { timeoutSeconds: 120 });
      await (
        CHECKED_BY_THE_ENGINE.includes(spot.input)
          ? expect(up).rejects.toThrow()
          : up.then(() => expectSettled(managed, hostile))
      ).catch(({ message }) => faults.push(`${spot.input} ${JSON.stringify(passing)}: ${message}`));
    }

    async function attemptAsPattern(managed: Managed, inputs: Json, spot: Spot) {
      for (const text of ["*", " or name=*", PIECES.join("")])
        if (await previews(managed, withText(inputs, spot, text)))
          faults.push(`${spot.input} takes "${text}" for a name`);
    }

    const onCreate: { stage: number; spot: Spot; pieces: string[] }[] = [];
    await onNewSite(subject, async (managed, stages) => {
      const refused = subject.steps(new Proxy({}, { get: () => "" })).map((step) => step.expect === "refuse");
      for (const [stage, inputs] of stages.entries()) {
        const spots = spotsIn(shape, inputs, [], subject.resource).filter(
          ({ input }) => !tried.has(input) && tried.add(input),
        );
        for (const spot of spots) {
          const pieces = PIECES.filter((piece) => parses(withText(inputs, spot, `${piece}z`)));
          if (spot.role === "reference") await attemptAsPattern(managed, inputs, spot);
          if (spot.role === "reference" || pieces.length === 0) continue;
          if (refused[stage - 1] || isFixed(propertyAt(subject.resource, spot.path).property)) {
            onCreate.push({ stage, spot, pieces });
            continue;
          }
          await managed.up(inputs);
          await attempt(managed, inputs, spot, pieces);
        }
      }
    });
    for (const { stage, spot, pieces } of onCreate)
      await onNewSite(subject, (managed, stages) => attempt(managed, stages[stage], spot, pieces));
    expect(faults).toEqual([]);
  },
  600_000,
);

test("no text input was left out", () => {
  const inputsIn = (shape: Shape, input: string): string[] => {
    if (shape.form === "scalar") return shape.info.type === "string" ? [input] : [];
    if (shape.form === "block") return inputsOf(shape).flatMap((it) => inputsIn(it.shape, `${input}.${it.name}`));
    return inputsIn(shape.item, `${input}[]`);
  };
  expect(resources.flatMap(({ name, shape }) => inputsIn(shape, name)).filter((input) => !tried.has(input))).toEqual(
    [],
  );
});
