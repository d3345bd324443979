import { createEngine } from "../../simulator/create-engine";
import type { Engine } from "../../simulator/core";
import { buildDefaultSite } from "../../simulator/default-site";
import { engineFront } from "../../simulator/http/front";
import { site } from "../../simulator/inventory/infrastructure/hardware";
import { setGuest } from "../../simulator/vm/guest";
import { describeWithRecordings } from "../support/shared";
import { type Check, compare } from "./compare";
import { IdMap } from "./ids";
import { type Exchange, readRecording, RECORDED_ORIGIN } from "./recording";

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
  /** Where the recorder wrote it. Such a conversation starts from the default site, not from a new installation. */
  folder?: string;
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
const MS_PER_REQUEST = 50;
const POLL_LIMIT_MS = 600_000;

/** Sends a recorded conversation to a new engine, in process and on a manual clock. */
export async function replay({ name, folder, before = {}, except = [] }: Scenario): Promise<LineResult[]> {
  const engine = createEngine({ password: PASSWORD });
  // The recorded engine installed no hosts, and had no Fibre Channel and no guest agents.
  Object.assign(site(engine), { installsHosts: false, hasFibreChannel: false, numaNodes: 1, lunsDiscard: !!folder });
  setGuest(engine, "*", { agent: false });
  engine.origin = RECORDED_ORIGIN;
  const front = engineFront(engine);
  if (folder) await engine.clock.inThePast(() => buildDefaultSite(engine, front));
  engine.clock.manual = true;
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
  for (const [index, exchange] of readRecording(name, folder).entries()) {
    const line = index + 1;
    const exceptions = [...except, ...(exchange.except ?? [])];
    const excuse = (check: Check) => (check.same ? undefined : exceptions.find((entry) => covers(entry, line, check)));
    const compared = (learn: boolean) =>
      compare(exchange, reply, ids, learn).filter(
        (check) => check.kind !== "value" || covers({ paths: exchange.only }, line, check),
      );
    await before[line]?.(engine);
    engine.clock.advance(MS_PER_REQUEST + (exchange.pause ?? 0) * 1000);
    let reply = await send(exchange.request);
    const pollWhile = async (matters: (check: Check) => boolean, limitMs: number) => {
      const deadline = engine.clock.now().getTime() + limitMs;
      while (compared(false).some((check) => !check.same && matters(check) && !excuse(check))) {
        if (exchange.request.method !== "GET" && reply.status < 400) break;
        if (!engine.clock.step(deadline - engine.clock.now().getTime())) break;
        reply = await send(exchange.request);
      }
    };
    if (exchange.poll) {
      await pollWhile((check) => awaited(exchange, check), POLL_LIMIT_MS);
      // The recorder's last read fell anywhere in the second after the state came true.
      await pollWhile(() => true, 1000);
    }
    const checks = compared(true).map((check) => ({ ...check, excused: excuse(check) }));
    results.push({ line, exchange, checks });
  }
  await engine.close();
  if (engine.bugs.length > 0) process.stderr.write(`The simulator threw while replaying ${name}.\n`);
  return results;
}

/** Whether a difference is one that the recorder was still waiting out: a state, or the last value that it saw. */
function awaited({ poll, request }: Exchange, { kind, path, recorded, simulated }: Check) {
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

function covers({ lines, paths }: Omit<Exception, "reason">, line: number, { path }: Check) {
  return (!lines || lines.includes(line)) && (!paths || paths.some((part) => `.${path}.`.includes(`.${part}.`)));
}

/** Long texts are shown from shortly before they part. */
function describeCheck({ path, recorded, simulated }: Check) {
  const [a, b] = [recorded, simulated].map((text) =>
    text && text.length > 300
      ? text.replace(/[0-9a-f-]{36}/g, "<id>").replace(/\d{4}-[\d-]+T[\d:.]+Z/g, "<time>")
      : text,
  );
  const parting = a && b && a.length > 300 ? a.split("").findIndex((character, index) => character !== b[index]) : 0;
  const start = Math.max(0, parting - 60);
  const quote = (text?: string) => (text === undefined ? "(absent)" : JSON.stringify(text.slice(start, start + 300)));
  return `    ${path}: engine ${quote(a)}, simulator ${quote(b)}`;
}

/** The differences that no exception explains, for reading. Empty if there are none. */
export function differences(results: LineResult[]) {
  const reported = new Set<string>();
  return results
    .flatMap(({ line, exchange: { note, request }, checks }) => {
      const wrong = checks.filter((check) => !check.same && !check.excused);
      const shown = wrong.some(({ kind }) => kind === "status")
        ? wrong.filter(({ kind, path }) => kind !== "value" || path.endsWith("fault"))
        : wrong;
      const texts = shown
        .map((check) => describeCheck(check))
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
