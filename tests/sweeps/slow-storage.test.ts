import { allCases } from "../lifecycle/load";
import { runLifecycle } from "../lifecycle/run";

runLifecycle(
  allCases().filter(({ waitsForStorage }) => waitsForStorage),
  { slowStorage: true },
);
