import { cases } from "./cases/affinity";
import { runLifecycle } from "./run";

runLifecycle(cases);
