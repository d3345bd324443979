import { cases } from "./cases/vm-guest";
import { runLifecycle } from "./run";

runLifecycle(cases);
