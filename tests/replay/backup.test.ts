import { testReplays } from "./harness";
import { scenarios } from "./backup.scenarios";

testReplays(scenarios);
