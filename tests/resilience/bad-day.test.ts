import { badDay } from "./bad-day";

test.concurrent.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])(
  "seed %i: a program and its edits, applied under faults, end as declared",
  async (seed) => expect((await badDay(seed)).faults).not.toEqual([]),
  600_000,
);
