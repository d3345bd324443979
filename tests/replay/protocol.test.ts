import { testReplays } from "./harness";
import { scenarios } from "./protocol.scenarios";

testReplays(scenarios);
