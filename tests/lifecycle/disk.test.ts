import { cases } from "./cases/disk";
import { runLifecycle } from "./run";

runLifecycle(cases);
