import type { Accepted, Api, Engine } from "./engine";
import { EngineError } from "./errors";
import { latest } from "./events";
import { Gathering } from "./gathering";
import type { Session } from "./http/session";
import type { Scope } from "./scope";
import { supports } from "./versions";

const MOST_IDS = 50;
const EVENTS_PER_REQUEST = 10;

/** Tells whether the work of a request has failed, with one look-up for all who ask together. */
export class JobWatch {
  private jobsDenied = false;
  private readonly gathering = new Gathering<string, boolean>(MOST_IDS, (members, scope) => {
    const failed = this.failedAmong([...new Set(members.map(({ question }) => question))], this.apiFor(scope));
    return members.map(async ({ question }) => (await failed).includes(question));
  });

  constructor(
    private readonly session: Session,
    private readonly apiFor: (scope: Scope) => Api,
  ) {}

  hasFailed(correlationId: string, scope: Scope): Promise<boolean> {
    return scope.join(this.gathering.ask("", correlationId, scope), "reading jobs");
  }

  private async failedAmong(ids: string[], api: Api): Promise<string[]> {
    const { profile } = this.session;
    if (!this.jobsDenied && profile && supports(profile.version, "jobSearch")) {
      try {
        return await byJobs(ids, api);
      } catch (error) {
        if (!(error instanceof EngineError) || error.kind !== "refused") throw error;
        this.jobsDenied = error.status === 400 || error.status === 403;
      }
    }
    const events = await latest(api, searchFor(ids), ids.length * EVENTS_PER_REQUEST);
    return ids.filter((id) => events.some((event) => event.correlation_id === id && event.severity === "error"));
  }
}

/** For work that goes on after its object looks ready. False where the engine does not show the job. */
export async function isStillAtWork(engine: Engine, { correlationId }: Accepted): Promise<boolean> {
  if (!supports(await engine.version(), "jobSearch")) return false;
  try {
    return (await engine.list("Job", "jobs", { search: searchFor([correlationId]) })).some(
      (it) => it.status === "started",
    );
  } catch (error) {
    if (error instanceof EngineError && error.kind === "refused") return false;
    throw error;
  }
}

/** For work that shows in the object at once, while the engine still holds its lock. */
export async function awaitEndOfWork(engine: Engine, after: Accepted, doing: string): Promise<void> {
  await engine.waitFor(async () => !(await isStillAtWork(engine, after)), { doing, after });
}

/** A job does not show its correlation id, so a group with a failure in it is halved until that one is alone. */
async function byJobs(ids: string[], api: Api): Promise<string[]> {
  const jobs = await api.list("Job", "jobs", { search: searchFor(ids) });
  if (!jobs.some(({ status }) => status === "failed" || status === "aborted")) return [];
  if (ids.length === 1) return ids;
  const half = Math.ceil(ids.length / 2);
  return (await Promise.all([byJobs(ids.slice(0, half), api), byJobs(ids.slice(half), api)])).flat();
}

function searchFor(ids: string[]): string {
  return ids.map((id) => `correlation_id=${id}`).join(" or ");
}
