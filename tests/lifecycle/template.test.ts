import { cases } from "./cases/template";
import { runLifecycle } from "./run";

runLifecycle(cases);
