import { cases } from "./cases/vm-parts";
import { runLifecycle } from "./run";

runLifecycle(cases);
