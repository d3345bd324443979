import { testReplays } from "./harness";
import { scenarios } from "./vms.scenarios";

testReplays(scenarios);
