import { cases as access } from "./cases/access";
import { cases as limits } from "./cases/limits";
import { runLifecycle } from "./run";

runLifecycle([...access, ...limits]);
