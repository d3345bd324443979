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
  {
    name: "request-bodies",
    except: [
      {
        lines: [26],
        paths: ["page", "json"],
        reason: "An unknown JSON member gets the XML fault, not the JSON library's text.",
      },
      { lines: [27], paths: ["fault"], reason: "Fault texts are in English only." },
    ],
  },
  { name: "search" },
  { name: "follow" },
  { name: "jobs-and-events" },
  // The simulator always refuses to remove a template while its thin VMs' disks are going; the engine does at times.
  { name: "blocking-and-creation-status", before: { 33: (engine) => engine.clock.advance(10_000) } },
  { name: "built-in-objects" },
];
