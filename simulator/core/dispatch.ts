import type { StructName } from "../../model";
import type { Engine } from "./engine";
import { ErrorPage, Fault, notSimulated } from "./faults";
import { follow } from "./follow";
import { hrefOf, idOf } from "./hrefs";
import { ok, type Reply } from "./replies";
import { type Call, Request } from "./request";
import { defineState } from "./state";
import { ref } from "./values";

/** Stands around every handler. Access control is one. */
export type Interceptor = (request: Request, proceed: () => Promise<Reply>) => Promise<Reply>;

export const interceptors = defineState<Interceptor[]>(() => []);

/** Runs a call's handler. A fault becomes a reply. */
export async function dispatch(engine: Engine, call: Call): Promise<Reply> {
  const route = engine.router.find(call.segments)?.routes.get(call.method);
  if (!route) return faultReply(notSimulated(`${call.method} /${call.segments.join("/")}`));
  const request = new Request(engine, call, route.pattern);
  const run = async (depth: number): Promise<Reply> => {
    const interceptor = interceptors(engine)[depth];
    if (interceptor) return interceptor(request, () => run(depth + 1));
    return isQueued(request) ? queue(engine, call) : route.handler(request);
  };
  try {
    if (route.isAction) request.body("Action");
    const reply = complete(request, await run(0));
    for (const job of request.jobs) job.release();
    countWork(request, reply);
    const links = request.query("follow");
    if (call.method !== "GET" || !links) return reply;
    return await follow(reply, links, (segments) => dispatch(engine, innerRead(call, segments)));
  } catch (error) {
    for (const job of request.jobs) job.fail();
    if (!(error instanceof Fault)) throw error;
    if (!route.isAction || error.bare) return faultReply(error);
    const fault = { detail: error.detail, reason: error.reason };
    return { ...ok("Action", { ...request.body("Action"), fault, status: "failed" }), status: error.status };
  }
}

function isQueued(request: Request): boolean {
  const asked = request.flag("async") || request.header("X-Ovirt-Expect") === "202-accepted";
  return asked && (request.call.method === "PUT" || request.call.method === "DELETE");
}

/** The command runs later, and a refusal of it is never reported. */
async function queue(engine: Engine, call: Call): Promise<Reply> {
  const query = new URLSearchParams(call.query);
  query.delete("async");
  const plain = { ...call, query, headers: { ...call.headers, "x-ovirt-expect": undefined } };
  const before = await dispatch(engine, { ...plain, method: "GET" });
  if (before.status === 404) return before;
  engine.clock.after({ name: "queueCommand", seconds: 0.02 }, () => {
    dispatch(engine, plain).catch((error) => error instanceof ErrorPage || engine.reportBug(error));
  });
  return call.method === "PUT" ? before : { status: 202 };
}

function countWork({ call, allContent }: Request, { content }: Reply): void {
  const objects = Array.isArray(content?.value) ? content.value.length : 1;
  if (call.work.innerReads === 0) call.work.objects += objects;
  if (content?.type === "Vm" && allContent) call.work.fullVms += objects;
}

function faultReply({ status, reason, detail }: Fault): Reply {
  return reason === undefined && detail === undefined ? { status } : { ...ok("Fault", { detail, reason }), status };
}

function innerRead(call: Call, segments: string[]): Call {
  call.work.innerReads++;
  const query = new URLSearchParams(call.query);
  query.delete("follow");
  query.delete("max");
  return { ...call, segments, query };
}

/** Cuts a list to `max`, names the job, and gives a sub-collection's objects their hrefs. */
function complete(request: Request, reply: Reply): Reply {
  if (!reply.content) return reply;
  const { type, value } = reply.content;
  const withValue = (value: object): Reply => ({ ...reply, content: { ...reply.content, type, value } });
  if (Array.isArray(value)) {
    const max = request.integer("max") ?? -1;
    return withValue((max < 0 ? value : value.slice(0, max)).map((item) => located(request, type, item)));
  }
  const job = request.jobs[0];
  if (type === "Action") {
    const async =
      request.call.method === "POST" && request.call.text.includes("<async>")
        ? request.body("Action").async
        : undefined;
    return withValue({ async, job: ref(job?.id), ...value });
  }
  return withValue(located(request, type, value));
}

function located(request: Request, type: StructName, value: object): object {
  const id = idOf(value);
  if (id === undefined || hrefOf(type, value)) return value;
  return { ...value, href: /:\w+$/.test(request.pattern) ? request.href() : request.href(id) };
}
