/** The rules that all resources share, on a definition that has one property of each form. */
import fc from "fast-check";
import { z } from "zod";
import { choice, flag, integer, objectName, propertiesOf, size, text } from "../../provider/lifecycle";
import { compare } from "../../provider/lifecycle/values/changes";
import { importInputs, refreshInputs } from "../../provider/lifecycle/values/drift";
import { generateName, nameRuleOf } from "../../provider/lifecycle/references/naming";
import { formatPath, parsePath } from "../../provider/lifecycle/values/paths";
import { parse } from "../../provider/lifecycle/schema/parse";
import { compileBlock } from "../../provider/lifecycle/schema/shape";
import { updateBody } from "../../provider/lifecycle/schema/update-body";
import { UNKNOWN } from "../../provider/lifecycle/values/values";
import { wantedOf } from "../../provider/lifecycle/values/wanted";

const { optional, required, output } = propertiesOf();
const description = "";
const shape = compileBlock(
  {
    name: optional(objectName("ascii", 12), { description, path: "name" }),
    comment: optional(text(), { description, path: "comment" }),
    memory: optional(size(), { description, path: "memory" }),
    mode: optional(choice(["fast", "safe"]), { description, path: "mode", engineDefault: "safe" }),
    vlan: optional(integer({ min: 0, max: 4094 }), { description, path: "vlan.id", clear: { vlan: {} } }),
    password: optional(text({ maxLength: 8 }), { description, path: "password", secret: true, writeOnly: true }),
    cpu: optional(
      z.object({
        cores: optional(integer(), { description, path: "topology.cores" }),
        sockets: optional(integer(), { description, path: "topology.sockets" }),
      }),
      { description },
    ),
    labels: optional(z.array(text()), { description, path: "labels", shared: true }),
    order: optional(z.array(text()), { description, path: "order" }),
    disks: optional(
      z.record(
        text(),
        z.object({
          size: required(size(), { description }),
          boot: optional(flag(), { description, default: false }),
          id: output(text(), { description }),
        }),
      ),
      {
        description,
        shared: true,
      },
    ),
  },
  "Sample",
);

const problems = (typed) => parse(shape, typed).problems.map(({ path, reason }) => `${formatPath(path)}: ${reason}`);

function plan(before, after, actual, ignored: string[] = []) {
  const wanted = wantedOf(shape, { before, after, actual }, false, ignored.map(parsePath));
  const changes = compare(shape, wanted, before, actual);
  return {
    paths: changes.all.map(({ kind, path }) => `${kind} ${formatPath(path)}`),
    body: updateBody(shape, wanted.values, actual, changes),
    wanted: wanted.values,
  };
}

describe("checking", () => {
  test.each([
    [
      { memory: 8 },
      'memory: 8 is not valid: the unit is missing; expected a size with a unit, such as "512 MiB" or "8 GiB".',
    ],
    [{ vlan: 5000 }, "vlan: 5000 is not valid: expected a whole number from 0 to 4094."],
    [{ mode: "fasst" }, 'mode: "fasst" is not valid: expected one of fast, safe. Did you mean "fast"?'],
    [{ name: 7 }, "name: 7 is not valid: expected a name of 1 to 12 ASCII letters, digits, _ and -. Put it in quotes."],
    [{ memroy: "1G" }, 'memroy: "memroy" is not an input. Did you mean "memory"?'],
    [{ cpu: { Cores: 1 } }, 'cpu.Cores: "Cores" is not an input. Did you mean "cores"?'],
    [
      { disks: { "a.b": {} } },
      'disks["a.b"].size: It is required: give a size with a unit, such as "512 MiB" or "8 GiB".',
    ],
    [{ disks: [] }, "disks: The value is not valid: expected an object of entries by name."],
    [{ labels: ["a", "a"] }, "labels[1]: It repeats the value of entry 0."],
    [
      { comment: "\u0007" },
      'comment: "\\u0007" is not valid: it holds a control character, which the engine cannot store.',
    ],
    [{ password: "far too long" }, "password: The value is not valid: expected text, at most 8 characters."],
  ])("%j is refused", (typed, problem) => expect(problems(typed)).toEqual([problem]));

  test("unknown values pass, and known ones beside them are still checked", () => {
    expect(
      problems({ memory: UNKNOWN, cpu: UNKNOWN, disks: { a: UNKNOWN, b: { size: UNKNOWN, boot: "maybe" } } }),
    ).toEqual(['disks.b.boot: "maybe" is not valid: expected true or false.']);
  });

  test("a generated name is always legal, and repeats with its seed", () => {
    const rule = nameRuleOf(shape)!;
    fc.assert(
      fc.property(fc.string({ unit: "grapheme" }), fc.uint8Array({ minLength: 1 }), (logicalName, seed) => {
        const name = generateName(rule, { logicalName, seed });
        expect(problems({ name })).toEqual([]);
        expect(generateName(rule, { logicalName, seed })).toBe(name);
      }),
      { seed: 1 },
    );
  });
});

describe("changing", () => {
  const actual = {
    comment: "theirs",
    mode: "fast",
    vlan: 7,
    cpu: { cores: 2, sockets: 2 },
    labels: ["mine", "theirs"],
    order: ["a", "b"],
    disks: { theirs: { size: 1, boot: true } },
  };

  test("what was never declared is left alone", () => {
    expect(plan({}, { cpu: { cores: 4 } }, actual)).toMatchObject({ paths: ["update cpu.cores"] });
    expect(plan({}, { cpu: { cores: 4 } }, actual).body).toEqual({ topology: { cores: 4 } });
  });

  test("what is removed is cleared, or returns to its default", () => {
    const { body } = plan(
      { comment: "theirs", mode: "fast", vlan: 7, labels: ["mine"], order: ["a", "b"], cpu: { cores: 2 } },
      {},
      actual,
    );
    expect(body).toEqual({ comment: "", mode: "safe", vlan: {}, labels: ["theirs"], order: [] });
  });

  test("order counts only in a plain list", () => {
    expect(plan({}, { labels: ["theirs", "mine"], order: ["b", "a"] }, actual).paths).toEqual([
      "update order[0]",
      "update order[1]",
    ]);
  });

  test("defaults go to a new entry and not to one that exists", () => {
    expect(plan({}, { disks: { theirs: { size: 1 }, mine: { size: 2 } } }, actual).wanted.disks).toEqual({
      theirs: { size: 1 },
      mine: { size: 2, boot: false },
    });
  });

  test("an ignored input keeps the engine's value, also within a list that is sent whole", () => {
    expect(
      plan({ comment: "old", order: ["a", "x"] }, { comment: "old", order: ["z", "x"] }, actual, [
        "comment",
        "order[1]",
      ]).body,
    ).toEqual({ order: ["z", "b"] });
  });

  test("a write-only input changes only when the program changes it", () => {
    expect(plan({ password: "a" }, { password: "a" }, actual).paths).toEqual([]);
    expect(plan({ password: "a" }, { password: "b" }, actual).body).toEqual({ password: "b" });
  });
});

describe("reading back", () => {
  const spelt = {
    memory: "8192 mib",
    mode: "FAST",
    password: "p",
    vlan: 7,
    labels: ["a"],
    order: ["a"],
    disks: { root: { size: "1G" } },
  };
  const refreshed = (actual) => refreshInputs(shape, spelt, parse(shape, spelt).values, actual);
  const same = {
    memory: 2 ** 33,
    mode: "fast",
    comment: "x",
    vlan: 7,
    labels: ["b", "a"],
    order: ["a"],
    disks: { root: { size: 2 ** 30, boot: false, id: "1" }, other: { size: 1 } },
  };

  test("the user's spelling stays while nothing drifted", () => expect(refreshed(same)).toEqual(spelt));

  test("drift shows in the declared inputs alone", () => {
    expect(
      refreshed({ ...same, memory: 2 ** 32, vlan: undefined, labels: ["b"], order: ["a", "b"], disks: {} }),
    ).toEqual({
      ...spelt,
      ...{ memory: "4 GiB", vlan: undefined, labels: [], order: ["a", "b"], disks: {} },
    });
  });

  test("an import leaves out defaults, outputs and what a program could not say, but for the name", () => {
    expect(
      importInputs(shape, {
        ...same,
        name: "not legal",
        mode: "safe",
        comment: "",
        disks: { root: same.disks.root, lun: { id: "2", boot: true } },
      }),
    ).toEqual({
      ...{ name: "not legal", memory: "8 GiB", vlan: 7, labels: ["b", "a"], order: ["a"] },
      disks: { root: { size: "1 GiB" } },
    });
  });
});
