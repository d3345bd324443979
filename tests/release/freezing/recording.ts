import type { Front, HttpReply, HttpRequest } from "../../../simulator";
import { API, idsIn, type Step, UUID } from "../conversation";

/** Keeps what passes between the release and its simulator. */
export class Recording {
  private readonly exchanges: { request: HttpRequest; reply: HttpReply }[] = [];

  readonly wrap =
    (front: Front): Front =>
    async (request) => {
      const reply = await front(request);
      if (request.path.startsWith(API) && reply.status < 300) this.exchanges.push({ request, reply });
      return reply;
    };

  /** The writes, and the reads that first showed an id which they or the stored texts hold. No disk's data is kept. */
  steps(stored: string[]): Step[] {
    const kept = this.exchanges.filter(({ request }) => !/\/(imagetransfers|events|jobs)\b/.test(request.path));
    const writes = kept.filter(({ request }) => request.method !== "GET");
    const uses = [...stored, ...writes.map(({ request }) => request.path + request.body)];
    const wanted = new Set(uses.join().match(UUID));
    const firstShownIn = new Map<string, { step: Step; place: string }>();
    const steps = kept.map(({ request: { method, path, body }, reply }) => {
      const step: Step = { method, path: path.slice(API.length), body: body || undefined };
      for (const [place, id] of idsIn(reply.body)) if (!firstShownIn.has(id)) firstShownIn.set(id, { step, place });
      return step;
    });
    // A set's loop also visits what is added on the way: the ids in the paths of the reads that are kept.
    for (const id of wanted) {
      const { step, place = "" } = firstShownIn.get(id) ?? {};
      if (!step) throw new Error(`No reply showed the id ${id}.`);
      step.shows = { ...step.shows, [place]: id };
      for (const needed of step.path.match(UUID) ?? []) wanted.add(needed);
    }
    return steps.filter(({ method, shows }) => method !== "GET" || shows);
  }
}
