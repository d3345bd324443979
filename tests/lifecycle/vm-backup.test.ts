import { cases } from "./cases/vm-backup";
import { runLifecycle } from "./run";

runLifecycle(cases);
