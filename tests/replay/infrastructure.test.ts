import { testReplays } from "./harness";
import { scenarios } from "./infrastructure.scenarios";

testReplays(scenarios);
