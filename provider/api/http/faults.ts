import { STATUS_CODES } from "node:http";
import { childOf, parseXml, type XmlElement, XmlError } from "../xml/document";
import { Failure } from "./failures";
import type { HttpReply } from "./transport";

/**
 * Refusals that pass by themselves. They are told by their text: the status is 400 on old engines and for some
 * messages on new ones, and permanent refusals are 409 too and often say "try again".
 */
const TRANSIENT = new RegExp(
  [
    "Related operation is currently in progress",
    "Same action in progress",
    "(VM|VM's image|Disk) is locked\\. Please try again",
    "The following disks are locked",
    "is performing an operation on a Snapshot",
    "Snapshot is currently being created",
    "is being (updated|cloned|imported|exported|migrated|moved or copied|removed|transferred|converted|created)",
    "is being (set as base template|concurrently removed)",
    "VM migration is in progress",
    "VM is in saving/restoring state",
    "locked \\(temporarily\\)",
    "is currently in use to create VM",
    "backup operation is currently in progress",
    "is during a backup operation",
    "active image transfer for VM backup",
    "The network is currently in use\\. Please wait",
    "Another Setup Networks or Host Refresh process in progress",
    "OVF data is currently being updated",
    "(there are|has|has asynchronous) running tasks",
    "Engine is running in Maintenance mode",
  ].join("|"),
  "i",
);

const ADVICE: [RegExp, string][] = [
  [
    /not authorized to perform|insufficient permissions/i,
    "The user lacks a permission for this. Grant it a role on the object, or log in as an administrator.",
  ],
  [
    /Request syntactically incorrect/i,
    "The engine may be too old for one of the properties: see docs/engine-versions.md.",
  ],
  [/Internal Engine Error|General Exception/i, "The engine's engine.log has the cause, under the correlation id."],
];

/** The document of a successful reply, if it has one. Anything else is thrown as a `Failure`. */
export function readReply(reply: HttpReply, retryOn?: RegExp): XmlElement | undefined {
  const { status, body } = reply;
  if (status >= 300) throw refusal(reply, retryOn);
  if (body.trim() === "") return undefined;
  if (isPage(reply)) {
    const advice = 'Check "url", and any proxy in between.';
    throw new Failure("final", {
      kind: "reply",
      status,
      reason: "A web page came back, not the API's XML",
      detail: pageText(body),
      advice,
    });
  }
  let document: XmlElement;
  try {
    document = parseXml(body);
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    throw new Failure(error.truncated ? "lost" : "final", { kind: "reply", status, detail: error.message });
  }
  const state = document.name === "action" ? childOf(document, "status") : undefined;
  if (document.name === "fault" || (childOf(state, "state") ?? state)?.text.trim().toLowerCase() === "failed") {
    throw faultFailure(status, faultIn(document), retryOn);
  }
  return document;
}

export function refusal(reply: HttpReply, retryOn?: RegExp): Failure {
  const { status, headers, body } = reply;
  if (status >= 300 && status < 400) {
    return new Failure("final", {
      kind: "reply",
      status,
      detail: `The server redirects to ${String(headers.location ?? "another address").replace(/[?#;].*|(?<=\/\/)[^/]*@/g, "")}`,
      advice: 'Credentials never follow a redirect. If that is the engine, set "url" to it.',
    });
  }
  const fault = faultOf(reply);
  if (fault) return faultFailure(status, fault, retryOn);
  const facts = { status, reason: STATUS_CODES[status], detail: pageText(body) || undefined };
  if (status === 429) return new Failure("busy", facts);
  if (status === 408 || (status >= 502 && status <= 504)) {
    return new Failure("lost", { ...facts, kind: "unreachable", advice: "The engine may be down or restarting." });
  }
  return new Failure("final", facts);
}

export function faultOf(reply: HttpReply): XmlElement | undefined {
  if (isPage(reply)) return undefined;
  try {
    return faultIn(parseXml(reply.body));
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}

function faultIn(document: XmlElement): XmlElement | undefined {
  return document.name === "fault" ? document : childOf(document, "fault");
}

function faultFailure(status: number, fault: XmlElement | undefined, retryOn?: RegExp): Failure {
  const reason = childOf(fault, "reason")?.text.trim() || undefined;
  const listed = childOf(fault, "detail")?.text.trim() ?? "";
  const detail = listed.replace(/^\[(.*)\]$/s, "$1") || undefined;
  const text = `${reason ?? ""} ${listed}`;
  const passes = status >= 400 && (TRANSIENT.test(listed) || (retryOn && text.search(retryOn) >= 0));
  const advice = ADVICE.find(([pattern]) => pattern.test(text))?.[1];
  return new Failure(passes ? "busy" : "final", { status, reason, detail, advice });
}

function isPage({ headers, body }: HttpReply): boolean {
  return /^\s*<(!doctype html|html)/i.test(body.slice(0, 200)) || /html/i.test(String(headers["content-type"]));
}

/** The gist of an error page, without its markup or a stack trace. */
export function pageText(page: string): string {
  return page
    .slice(0, 8192)
    .replace(/<(head|style|script|pre)\b.*?(<\/\1>|$)/gis, " ")
    .replace(/<[^<>]*>/g, " ")
    .replace(/&#x27;|&#39;|&apos;/g, "'")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .replace(/^(.{300}\S*) .*/, "$1 …");
}
