import { casesFor } from "../lifecycle/load";
import { runLifecycle } from "../lifecycle/run";

runLifecycle(casesFor(__filename));
