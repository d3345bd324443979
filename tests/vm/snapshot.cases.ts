import { computeFixtures } from "../support/compute";
import { lifecycleCase, type Subject } from "../lifecycle/table";

const holds = (names: string[]) => async (it: Subject) =>
  expect(await computeFixtures(it.rest).names(`${it.path}/disks`)).toEqual(names);

export const cases = [
  lifecycleCase({
    resource: "Snapshot",
    waitsForStorage: true,
    async given({ rest }) {
      const { addVm } = computeFixtures(rest);
      await addVm("db", [{ name: "root" }, { name: "data" }]);
      return { web: (await addVm("web", [{ name: "root" }, { name: "data" }], { running: true })).id };
    },
    inputs: () => ({ vm: "db", description: "before <the> upgrade" }),
    steps: ({ web }) => [
      { set: { description: "other" }, expect: "refuse" },
      { set: { memory: true }, expect: "refuse" },
      { set: { vm: "web" }, expect: "replace", seen: { "vm.id": web, persist_memorystate: "false" } },
      { set: { disks: ["data"] }, expect: "replace", seen: holds(["data"]) },
    ],
    importAs: () => ["web/before <the> upgrade"],
  }),
];
