import { lifecycleCase } from "../lifecycle/table";

const ROOT = "00000000-0000-0000-0000-000000000000";

export const cases = [
  lifecycleCase({
    resource: "Tag",
    given: async ({ rest }) => ({ teams: (await rest.post("/tags", "<tag><name>teams</name></tag>")).id }),
    inputs: () => ({ name: "web" }),
    steps: ({ teams }) => [
      { set: { name: "007" }, seen: { name: "007" }, drift: "<tag><name>other</name></tag>" },
      { set: { description: "<&> 🙂" }, seen: { description: "<&> 🙂" }, drift: "<tag><description/></tag>" },
      { set: { description: undefined }, seen: { description: undefined } },
      { set: { parent: "teams" }, seen: { "parent.id": teams }, drift: `<tag><parent id="${ROOT}"/></tag>` },
      { set: { parent: undefined }, seen: { "parent.id": ROOT } },
    ],
    importAs: () => ["007"],
  }),
];
