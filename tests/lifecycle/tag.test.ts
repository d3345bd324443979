import { cases } from "./cases/tag";
import { runLifecycle } from "./run";

runLifecycle(cases);
