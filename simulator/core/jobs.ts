import type { Job, JobStatus, Step } from "../../model";
import type { Engine, Part } from "./engine";
import { queryFailed, type Fault } from "./faults";
import { list, ok } from "./replies";
import { defineTable } from "./state";
import { newId } from "./values";

const KEPT_MS = { started: Infinity, finished: 600_000, failed: 3_600_000, aborted: 3_600_000, unknown: 3_600_000 };

const jobs = defineTable<RunningJob, "correlation">({ correlation: (job) => job.correlationId });

export class RunningJob {
  readonly id = newId();
  status: JobStatus = "started";
  private held = false;
  private readonly startTime: Date;
  private endTime: Date | undefined;
  private readonly stepIds = { validating: newId(), executing: newId() };
  private validated = false;

  constructor(
    private readonly engine: Engine,
    public description: string,
    readonly correlationId: string,
    private readonly ownerId: string,
  ) {
    this.startTime = engine.clock.now();
    jobs(engine).put(this);
  }

  /** Keeps the job running after the reply, until `finish` or `fail`. */
  hold(): this {
    this.held = this.validated = true;
    return this;
  }

  finish(): void {
    this.validated = true;
    this.end("finished");
  }

  fail(): void {
    this.end("failed");
  }

  /** The handler has returned. */
  release(): void {
    if (!this.held) this.finish();
  }

  get expired(): boolean {
    return this.engine.clock.now().getTime() - (this.endTime ?? this.startTime).getTime() > KEPT_MS[this.status];
  }

  view(): Job {
    return {
      id: this.id,
      description: this.description,
      auto_cleared: true,
      end_time: this.endTime,
      external: false,
      last_updated: this.endTime ?? this.startTime,
      start_time: this.startTime,
      status: this.status,
      owner: { id: this.ownerId },
    };
  }

  steps(): Step[] {
    const common = { external: false, start_time: this.startTime, job: { id: this.id } };
    const { validating, executing } = this.stepIds;
    const first: Step = { ...common, id: validating, description: "Validating", number: 0, type: "validating" };
    if (!this.validated) return [{ ...first, status: this.status, end_time: this.endTime }];
    const second: Step = { ...common, id: executing, description: "Executing", number: 1, type: "executing" };
    return [
      { ...first, status: "finished", end_time: this.startTime },
      { ...second, status: this.status, end_time: this.endTime },
    ];
  }

  private end(status: JobStatus): void {
    if (this.status !== "started") return;
    this.status = status;
    this.endTime = this.engine.clock.now();
  }
}

/** Any other field leaves the engine's SQL with an empty condition. */
function badGrammar(max: number): Fault {
  const inner = "select * from job where ( job id in (select distinct job.job id from  job   where  (  ) ))";
  return queryFailed(
    `statementcallback; bad sql grammar [select * from (${inner}  order by start time asc) as t1 offset (1 -1) limit ${max}]; ` +
      'nested exception is org.postgresql.util.psqlexception: error: syntax error at or near ")"\n  position: 102',
  );
}

/** `correlation_id` is the only field, and is matched exactly. */
function searchJobs(engine: Engine, text: string, max = 2 ** 31 - 1): RunningJob[] {
  if (text.trim() === "") return jobs(engine).all();
  return text.split(/\s+or\s+/i).flatMap((term) => {
    const id = /^\s*correlation_id\s*=\s*"?([^\s"]*)"?\s*$/i.exec(term)?.[1];
    if (id === undefined) throw badGrammar(max);
    return jobs(engine).by("correlation", id);
  });
}

export const part: Part = {
  routes(router) {
    router.get("jobs", (request) => {
      const found = searchJobs(request.engine, request.query("search") ?? "", request.integer("max"));
      for (const job of found) if (job.expired) jobs(request.engine).delete(job.id);
      return list(
        "Job",
        found.filter((job) => !job.expired).map((job) => job.view()),
      );
    });
    router.get("jobs/:job", (request) => ok("Job", jobs(request.engine).require(request.param("job")).view()));
    router.get("jobs/:job/steps", (request) =>
      list("Step", jobs(request.engine).get(request.param("job"))?.steps() ?? []),
    );
  },
};
