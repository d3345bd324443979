import { elementOf, isStruct, itemTypeOf, listElementOf, membersOf, STRUCTS } from "../../model";
import { API_PATH } from "../core/hrefs";
import type { Front, HttpReply, HttpRequest } from "../http/messages";
import { parseXml, type XmlElement, XmlError } from "../xml/parse";
import { CoreClient, Refused, syntaxError } from "./core-client";
import { guardLastMaster } from "./last-master";
import type { Release } from "./release";
import { documentText, first, node, pluck } from "./tree";

/** The model has no marks for routes or for the parameters of actions. */
const ROUTES_SINCE: [RegExp, string][] = [
  [/^vms\/[^/]+\/(backups|checkpoints)\b|^hosts\/[^/]+\/discoveriscsi$/, "4.4"],
  [/^macpools\/[^/]+\/permissions\b/, "4.4.3"],
  [/^disks\/[^/]+\/convert$|\/mediateddevices\b/, "4.5"],
];
const PARAMETERS_SINCE: Record<string, string> = {
  commit_on_success: "4.3",
  use_ignition: "4.4",
  use_initialization: "4.4",
};

const TYPES = new Map(
  Object.keys(STRUCTS).flatMap((type) => [
    [listElementOf(type), `${type}[]`],
    [elementOf(type), type],
  ]),
);

/** An engine from 4.0 to 4.4: the same API, less what came later. */
export async function serveOlderV4(core: Front, release: Release, request: HttpRequest): Promise<HttpReply> {
  const url = new URL(request.path, "https://engine");
  if (!url.pathname.startsWith(API_PATH)) return core(request);
  const path = url.pathname.slice(API_PATH.length).replace(/^\/(v4\b\/?)?/, "");
  if (ROUTES_SINCE.some(([pattern, since]) => pattern.test(path) && !release.has(since))) {
    return core({ ...request, method: "GET", path: `${API_PATH}/${path}/unknown/route/here` });
  }
  if (!release.has("4.2")) url.searchParams.delete("follow");
  if (!release.has("4.2") && path === "jobs") url.searchParams.delete("search");
  let { method, body } = request;
  try {
    const sent = parseIfXml(body);
    if (sent && removeNewer(release, TYPES.get(sent.name), sent)) throw syntaxError();
    if (method === "PUT" && /^disks\/[^/]+$/.test(path) && !release.has("4.4")) {
      if (!release.has("4.2")) return { status: 405, headers: {}, body: "" };
      // All but the QCOW version is ignored, with a 200.
      if (!first(sent, "qcow_version")) method = "GET";
      body = documentText(node("disk", pluck(sent, "qcow_version")));
    }
    if (method === "DELETE") {
      await guardLastMaster(
        release,
        new CoreClient(core, request.headers),
        path,
        url.searchParams.get("destroy") === "true",
      );
    }
  } catch (error) {
    if (error instanceof Refused) return error.reply;
    throw error;
  }
  const reply = await core({ ...request, method, body, path: url.pathname + url.search });
  const document = /xml/.test(reply.headers["content-type"] ?? "") ? parseIfXml(reply.body) : undefined;
  if (!document) return reply;
  removeNewer(release, TYPES.get(document.name), document);
  if (document.name === "cluster_levels") {
    const newest = release.has("4.4") ? 6 : Math.max(release.minor, 2);
    document.children = document.children.filter(({ attributes }) => Number(attributes.id?.slice(2)) <= newest);
  }
  return { ...reply, body: documentText(document) };
}

function parseIfXml(text: string): XmlElement | undefined {
  try {
    return parseXml(text);
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}

/** Tells whether there was anything to remove. */
function removeNewer(release: Release, type: string | undefined, element: XmlElement): boolean {
  const itemType = type && itemTypeOf(type);
  let removed = false;
  element.children = element.children.filter((child) => {
    const member = type && isStruct(type) ? membersOf(type).get(child.name) : undefined;
    const since = type === "Action" ? PARAMETERS_SINCE[child.name] : member?.since;
    const tooNew = since !== undefined && !release.has(since);
    if (tooNew || removeNewer(release, itemType || member?.type, child)) removed = true;
    return !tooNew;
  });
  return removed;
}
