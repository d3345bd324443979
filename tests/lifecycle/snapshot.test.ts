import { cases } from "./cases/snapshot";
import { runLifecycle } from "./run";

runLifecycle(cases);
