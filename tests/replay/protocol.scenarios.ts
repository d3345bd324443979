import { restartEngine } from "../../simulator/http/front";
import type { Scenario } from "./harness";

export const scenarios: Scenario[] = [
  { name: "sso-login" },
  { name: "basic-auth-session" },
  { name: "session-expiry", before: { 4: (engine) => engine.clock.advance(200_000) } },
  {
    name: "engine-restart",
    before: { 3: (engine) => restartEngine(engine, 20_000), 5: (engine) => engine.clock.advance(20_000) },
  },
  { name: "api-root-and-headers" },
  { name: "request-bodies" },
  { name: "search" },
  { name: "follow" },
  { name: "jobs-and-events" },
  { name: "blocking-and-creation-status" },
  { name: "built-in-objects" },
];
