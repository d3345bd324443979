import { Custody } from "../../provider/lifecycle/custody/custody";
import { type Holder, ownLedger } from "../../provider/lifecycle/custody/ledger";

const vm = { resource: "Vm", id: "1" };
const holder = (identity: string, more: Partial<Holder> = {}) => ({ ...vm, identity, needs: [], ...more }) as Holder;
const custodyOf = (...holders: Holder[]) => new Custody({ ...ownLedger(), holders: async () => holders });

test("of the holders that let go of an object together, exactly one deletes it", async () => {
  const custody = custodyOf(holder("a"), holder("b"), holder("c"));
  const keepers = await Promise.all(["a", "b", "c"].map((identity) => custody.release(vm, identity)));
  expect(keepers.map((keeper) => keeper?.identity)).toEqual(["b", "c", undefined]);
});

test("a holder that had left the state before it was read does not stand in for one that stays", async () => {
  const custody = custodyOf(holder("b"), holder("c"));
  custody.note({ ...vm, identity: "a", verb: "release" });
  expect(await custody.release(vm, "b")).toMatchObject({ identity: "c" });
});

test("an entry that awaits its delete counts apart from the live one of the same resource", async () => {
  const custody = custodyOf(holder("a"), holder("a", { isSuperseded: true }));
  expect(await custody.release(vm, "a")).toMatchObject({ identity: "a" });
  expect(await custody.release(vm, "a")).toBeUndefined();
});
