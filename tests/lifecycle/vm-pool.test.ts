import { cases } from "./cases/vm-pool";
import { runLifecycle } from "./run";

runLifecycle(cases);
