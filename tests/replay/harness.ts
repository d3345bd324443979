import { createEngine } from "../../simulator/areas";
import type { Engine } from "../../simulator/core";
import { engineFront } from "../../simulator/http/front";
import { setGuest } from "../../simulator/vms/guest";
import { describeWithRecordings } from "../support/shared";
import { type Check, compare } from "./compare";
import { IdMap } from "./ids";
import { type Exchange, readRecording } from "./recording";

/** What cannot be compared. It still counts against the figures. */
export interface Exception {
  /** Line numbers of the recording, from 1. Without them, every line. */
  lines?: number[];
  /** Parts of paths, such as `cpu.speed`, `host.id` or `fault`. Without them, the whole line. */
  paths?: string[];
  reason: string;
}

export interface Scenario {
  name: string;
  /** By line number, what the recording does not hold: a host told to fail, or a pause. */
  before?: Record<number, (engine: Engine) => unknown>;
  except?: Exception[];
}

export interface LineResult {
  line: number;
  exchange: Exchange;
  checks: (Check & { excused?: Exception })[];
}

const PASSWORD = "replay";
const RECORDED_ORIGIN = "https://127.0.0.1:8743";
const MS_PER_REQUEST = 50;
const POLL_LIMIT_MS = 600_000;

/** Sends a recorded conversation to a new engine, in process and on a manual clock. */
export async function replay({ name, before = {}, except = [] }: Scenario): Promise<LineResult[]> {
  const engine = createEngine({ password: PASSWORD });
  engine.clock.manual = true;
  // The recorded engine's guests had no agent.
  setGuest(engine, "*", { agent: false });
  engine.origin = RECORDED_ORIGIN;
  const front = engineFront(engine);
  const ids = new IdMap();

  async function send({ method, path, headers, body }: Exchange["request"]) {
    // Lets commands that the clock has just begun run to their end.
    await new Promise((resolve) => setImmediate(resolve));
    const sent: Record<string, string> = { host: new URL(RECORDED_ORIGIN).host };
    for (const [header, value] of Object.entries(headers)) {
      sent[header.toLowerCase()] = ids
        .forRequest(value)
        .replace(/<(.+):(.+)>/, (_, user, word) => btoa(`${user}:${word === "password" ? PASSWORD : word}`));
    }
    const text = ids.forRequest(body ?? "").replace("password=<password>", `password=${PASSWORD}`);
    return front({ method, path: ids.forRequest(path), headers: sent, body: text });
  }

  const login = await send({
    method: "POST",
    path: "/ovirt-engine/sso/oauth/token",
    headers: { Accept: "application/json" },
    body: "grant_type=password&scope=ovirt-app-api&username=admin%40internal&password=<password>",
  });
  ids.pair("<token>", JSON.parse(login.body).access_token, true);

  const results: LineResult[] = [];
  for (const [index, exchange] of readRecording(name).entries()) {
    const line = index + 1;
    const excuse = (check: Check) => (check.same ? undefined : except.find((entry) => covers(entry, line, check)));
    await before[line]?.(engine);
    engine.clock.advance(MS_PER_REQUEST);
    let reply = await send(exchange.request);
    const deadline = engine.clock.now().getTime() + POLL_LIMIT_MS;
    while (
      exchange.poll &&
      compare(exchange, reply, ids, false).some((check) => awaited(exchange, check) && !excuse(check))
    ) {
      if (exchange.request.method !== "GET" && reply.status < 400) break;
      if (!engine.clock.step(deadline - engine.clock.now().getTime())) break;
      reply = await send(exchange.request);
    }
    const checks = compare(exchange, reply, ids, true).map((check) => ({ ...check, excused: excuse(check) }));
    results.push({ line, exchange, checks });
  }
  await engine.close();
  if (engine.bugs.length > 0) process.stderr.write(`The simulator threw while replaying ${name}.\n`);
  return results;
}

/** Whether a difference is one that the recorder was still waiting out: a state, or the last value that it saw. */
function awaited({ poll, request }: Exchange, { kind, path, recorded, simulated, same }: Check) {
  if (same) return false;
  if (kind === "status") return true;
  if (request.method !== "GET") return false;
  const isItem = /^\w+s\.\w+\.id$/.test(path) && (recorded === undefined || simulated === undefined);
  const isState = /^(\w+s\.)?\w+\.(\w+_)?(status|phase)$/.test(path);
  return (
    isItem ||
    isState ||
    poll!.seen
      .at(-1)!
      .toLowerCase()
      .split(" ")
      .includes(recorded ?? "none")
  );
}

function covers({ lines, paths }: Exception, line: number, { path }: Check) {
  return (!lines || lines.includes(line)) && (!paths || paths.some((part) => `.${path}.`.includes(`.${part}.`)));
}

/** The differences that no exception explains, for reading. Empty if there are none. */
export function differences(results: LineResult[]) {
  const quote = (text: string | undefined) => (text === undefined ? "(absent)" : JSON.stringify(text.slice(0, 400)));
  const reported = new Set<string>();
  return results
    .flatMap(({ line, exchange: { note, request }, checks }) => {
      const wrong = checks.filter((check) => !check.same && !check.excused);
      const shown = wrong.some(({ kind }) => kind === "status")
        ? wrong.filter(({ kind, path }) => kind !== "value" || path.endsWith("fault"))
        : wrong;
      const texts = shown
        .map((check) => `    ${check.path}: engine ${quote(check.recorded)}, simulator ${quote(check.simulated)}`)
        .filter((text, index) => shown[index]!.kind !== "value" || (!reported.has(text) && reported.add(text)));
      if (texts.length === 0) return [];
      const path = request.path.replace("/ovirt-engine/api", "").slice(0, 120);
      const more = texts.length > 20 ? [`    and ${texts.length - 20} more`] : [];
      return [`${line}. ${note} ${request.method} ${path}`, ...texts.slice(0, 20), ...more];
    })
    .join("\n");
}

export function testReplays(scenarios: Scenario[]) {
  describeWithRecordings("the simulator answers as the real engine did", () => {
    test.each(scenarios)("$name", async (scenario) => {
      expect(differences(await replay(scenario))).toBe("");
    });
  });
}
