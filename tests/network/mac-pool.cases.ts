import { many } from "../support/simulator";
import { naming, plain, xml } from "../lifecycle/plain-steps";
import { lifecycleCase, type Subject } from "../lifecycle/table";

const ranges =
  (...expected: string[]) =>
  async ({ rest, path }: Subject) =>
    expect(many((await rest.get(path)).ranges.range).map(({ from, to }) => `${from} ${to}`)).toEqual(expected);

const putRange = (from: string, to: string) => `<mac_pool><ranges>${xml("range", { from, to })}</ranges></mac_pool>`;

export const cases = [
  lifecycleCase({
    resource: "MacPool",
    inputs: () => ({ name: "lab", ranges: [{ from: "02:00:00:00:00:00", to: "02:00:00:00:00:FF" }] }),
    steps: () => [
      ...naming("mac_pool"),
      plain("mac_pool", { allowDuplicates: ["allow_duplicates", true, false] }),
      { set: { allowDuplicates: undefined }, seen: { allow_duplicates: "false" } },
      {
        set: { "ranges[0].to": "02-00-00-00-0F-FF" },
        seen: ranges("02:00:00:00:00:00 02:00:00:00:0f:ff"),
        drift: putRange("02:00:00:00:00:00", "02:00:00:00:00:01"),
      },
      {
        set: {
          ranges: [
            { from: "0A:00:00:00:00:00", to: "0A:00:00:00:00:FF" },
            { from: "06:00:00:00:00:00", to: "06:00:00:00:00:FF" },
          ],
        },
        seen: ranges("0a:00:00:00:00:00 0a:00:00:00:00:ff", "06:00:00:00:00:00 06:00:00:00:00:ff"),
        drift: putRange("0e:00:00:00:00:00", "0e:00:00:00:00:01"),
      },
      { set: { "ranges[0].to": "08:00:00:00:00:00" }, expect: "refuse" },
    ],
    importAs: () => ["gold"],
  }),
];
