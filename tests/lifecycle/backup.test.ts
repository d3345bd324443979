import { cases } from "./cases/backup";
import { runLifecycle } from "./run";

runLifecycle(cases);
