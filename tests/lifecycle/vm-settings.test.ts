import { cases } from "./cases/vm-settings";
import { runLifecycle } from "./run";

runLifecycle(cases);
