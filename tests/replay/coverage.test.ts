import { describeWithRecordings } from "../support/shared";
import { allScenarios } from "./all-scenarios";
import { compare } from "./compare";
import { measure } from "./figures";
import { IdMap } from "./ids";
import { recordingNames } from "./recording";

describeWithRecordings("the recorded conversations", () => {
  test("are each replayed once", () => {
    expect(
      allScenarios()
        .map(({ name }) => name)
        .sort(),
    ).toEqual(recordingNames().sort());
  });

  test("match in 98% of statuses and of fault texts and in 95% of values, counting the excused as wrong", async () => {
    const { status, fault, value } = (await measure(allScenarios())).shares;
    expect(status.same / status.of).toBeGreaterThanOrEqual(0.98);
    expect(fault.same / fault.of).toBeGreaterThanOrEqual(0.98);
    expect(value.same / value.of).toBeGreaterThanOrEqual(0.95);
  });
});

describe("the comparison", () => {
  const [A, B, C] = ["a", "b", "c"].map((digit) =>
    "x".repeat(8).concat("-xxxx".repeat(3), "-", "x".repeat(12)).replaceAll("x", digit),
  );

  function wrong(recorded: string, simulated: string, ids = new IdMap(), status = 200) {
    const reply = (body: string) => ({ status: 200, headers: {}, body: `<?xml version="1.0"?>${body}` });
    const exchange = {
      note: "",
      request: { method: "GET", path: "/", headers: {}, body: "" },
      response: reply(recorded),
    };
    const checks = compare(exchange, { ...reply(simulated), status }, ids, true);
    return checks.filter(({ same }) => !same).map(({ kind, path }) => `${kind} ${path}`);
  }

  test("finds changed, missing and extra values, statuses and fault texts", () => {
    expect(wrong("<vm><a>1</a><b>1</b></vm>", "<vm><a>2</a><c/></vm>")).toEqual([
      "value vm.a",
      "value vm.b",
      "value vm.c",
    ]);
    expect(wrong("<fault><detail>x</detail></fault>", "<fault><detail>y</detail></fault>", new IdMap(), 409)).toEqual([
      "status http",
      "fault fault",
    ]);
  });

  test("pairs ids one to one", () => {
    const ids = new IdMap();
    expect(wrong(`<vm id="${A}"/>`, `<vm id="${B}"/>`, ids)).toEqual([]);
    expect(wrong(`<vm id="${A}"/>`, `<vm id="${C}"/>`, ids)).toEqual(["value vm.id"]);
    expect(wrong(`<vm id="${C}"/>`, `<vm id="${B}"/>`, ids)).toEqual(["value vm.id"]);
  });
});
