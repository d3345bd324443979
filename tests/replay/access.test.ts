import { testReplays } from "./harness";
import { scenarios } from "./access.scenarios";

testReplays(scenarios);
