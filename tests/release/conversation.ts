/**
 * The requests that made the frozen stack's objects. Sent to today's simulator they make the same objects under other
 * ids, so each request also says where its reply shows ids that matter.
 */
import { XMLParser } from "fast-xml-parser";
import type { Front } from "../../simulator";
import { startTestSimulator } from "../support/simulator";

export interface Step {
  method: string;
  /** Below the API's root. */
  path: string;
  body?: string;
  /** The release's ids, by their places in the reply. */
  shows?: Record<string, string>;
}

export const API = "/ovirt-engine/api";
export const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;

const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "", parseTagValue: false });

/** Each id in a reply with its place, such as `/nics/nic[eth0]/id`. Names keep places apart from a list's order. */
export function idsIn(xml: string): [place: string, id: string][] {
  const within = (value: unknown, place: string): [string, string][] => {
    if (typeof value === "string") return value.match(UUID)?.[0] === value ? [[place, value]] : [];
    return Object.entries(value ?? {}).flatMap(([element, content]) =>
      [content].flat().flatMap((item, index) => {
        const key = item.name ?? item.description ?? index;
        return within(item, `${place}/${element}${typeof item === "object" && key !== 0 ? `[${key}]` : ""}`);
      }),
    );
  };
  return xml.startsWith("<?xml") ? within(parser.parse(xml), "") : [];
}

const translate = (text: string, ids: Map<string, string>) => text.replace(UUID, (id) => ids.get(id) ?? id);

/** A simulator that holds the objects, and shows them over the network under the release's ids. */
export async function simulatorAfter(steps: Step[]) {
  const [toToday, toRelease] = [new Map<string, string>(), new Map<string, string>()];
  const wrapFront =
    (front: Front): Front =>
    async (request) => {
      const reply = await front({
        ...request,
        path: translate(request.path, toToday),
        body: translate(request.body, toToday),
      });
      return { ...reply, body: translate(reply.body, toRelease) };
    };
  const sim = await startTestSimulator({ wrapFront });
  for (const { method, path, body = "", shows = {} } of steps) {
    const { status, text } = await sim.rest.request(method, translate(path, toToday), translate(body, toToday));
    if (status >= 300) throw new Error(`The release's ${method} ${path} now answers ${status}: ${text}`);
    const shown = new Map(idsIn(text));
    for (const [place, id] of Object.entries(shows)) {
      const today = shown.get(place);
      if (!today) throw new Error(`The reply to ${method} ${path} no longer has ${place}.`);
      toToday.set(id, today);
      toRelease.set(today, id);
    }
    if (method !== "GET") sim.settle();
  }
  return sim;
}
