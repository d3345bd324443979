import { setTimeout as delay } from "node:timers/promises";
import { Cancelled, WaitTimeout } from "../../provider/api";
import { pollInterval } from "../../provider/api/waiting";
import { type Answer, failureOf, fault, HTML, mockEngine, type Seen, uuid } from "./mock-engine";

const doing = "waiting for it";
const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const idsIn = ({ query }: Seen) =>
  query
    .get("search")!
    .split(" or ")
    .map((term) => term.split("=")[1]);

/** Serves VMs by search and by id. `contentOf` gives a VM's elements, or undefined if there is no such VM. */
function vms(contentOf: (id: string) => string | undefined = () => "") {
  const xml = (id: string) => (contentOf(id) === undefined ? "" : `<vm id="${id}">${contentOf(id)}</vm>`);
  return (request: Seen): Answer => {
    if (request.path === "vms") return `<vms>${idsIn(request).map(xml).join("")}</vms>`;
    return request.path.startsWith("vms/") ? xml(request.path.slice(4)) || [404] : undefined;
  };
}

describe("reads that wait together", () => {
  test("share searches of at most 100 ids", async () => {
    const mock = await mockEngine(vms());
    const connection = mock.open();
    const found = await Promise.all(
      range(250).map((n) => connection.operation().find("Vm", `vms/${uuid(n)}`, { follow: ["nics"] })),
    );
    expect(found.map((vm) => vm?.id)).toEqual(range(250).map(uuid));
    expect(
      mock
        .to("vms")
        .map((request) => idsIn(request).length)
        .sort(),
    ).toEqual([100, 100, 50]);
    expect(mock.to("vms")[0].query.get("follow")).toBe("nics");
    expect(mock.seen).toHaveLength(5);
  });

  test("pay for all content only where they ask for it", async () => {
    const mock = await mockEngine(vms());
    const engine = mock.open().operation();
    await Promise.all(range(4).map((n) => engine.find("Vm", `vms/${uuid(n)}`, { allContent: n < 2 })));
    const costly = mock.seen.filter(({ query }) => query.has("all_content"));
    expect(costly.map(idsIn)).toEqual([[uuid(0), uuid(1)]]);
  });

  test("never take an empty search for a deletion", async () => {
    const serve = vms((id) => (id === uuid(1) ? undefined : ""));
    const engine = (await mockEngine((request) => (request.path === "vms" ? "<vms/>" : serve(request))))
      .open()
      .operation();
    expect(await Promise.all(range(2).map((n) => engine.find("Vm", `vms/${uuid(n)}`)))).toEqual([
      { id: uuid(0) },
      undefined,
    ]);
  });

  test("are not spoilt by one whose link cannot be followed", async () => {
    const broken = ["vms", `vms/${uuid(1)}`];
    const mock = await mockEngine((request) =>
      broken.includes(request.path) ? [500, "<html/>", HTML] : vms()(request),
    );
    const engine = mock.open().operation();
    const results = await Promise.allSettled(
      range(3).map((n) => engine.find("Vm", `vms/${uuid(n)}`, { follow: ["host"] })),
    );
    expect(results.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
  });

  test("go on when one of them is cancelled", async () => {
    const cancel = new AbortController();
    const connection = (
      await mockEngine((request) => (request.path === "vms" && cancel.abort(), vms()(request)))
    ).open();
    const cancelled = failureOf(connection.operation({ signal: cancel.signal }).find("Vm", `vms/${uuid(0)}`));
    expect(await connection.operation().find("Vm", `vms/${uuid(1)}`)).toEqual({ id: uuid(1) });
    expect(await cancelled).toBeInstanceOf(Cancelled);
  });

  test("are not joined by a later read, which would get older data", async () => {
    let name = "old";
    let later: Promise<unknown> | undefined;
    const mock = await mockEngine(async (request) => {
      const answer = vms(() => `<name>${name}</name>`)(request);
      if (answer && !later) {
        name = "new";
        await (later = connection.operation().find("Vm", `vms/${uuid(0)}`));
      }
      return answer;
    });
    const connection = mock.open();
    expect(await connection.operation().find("Vm", `vms/${uuid(0)}`)).toMatchObject({ name: "old" });
    expect(await later).toMatchObject({ name: "new" });
  });

  test("make 1,000 reads by eight staggered callers take at most 170 requests", async () => {
    const mock = await mockEngine(vms());
    const connection = mock.open();
    const left = range(1000);
    let turn = Promise.resolve();
    await Promise.all(
      range(8).map(async () => {
        for (let n = left.pop(); n !== undefined; n = left.pop()) {
          await (turn = turn.then(() => delay(1)));
          await connection.operation().find("Vm", `vms/${uuid(n)}`);
        }
      }),
    );
    expect(mock.seen.length).toBeLessThanOrEqual(170);
  });
});

test("an object that goes while an older engine's links are read is gone, not an error", async () => {
  const answers = ['<vm id="1"/>'];
  const mock = await mockEngine(
    ({ path }) => (path === "vms" ? '<vms><vm id="1"/></vms>' : path === "vms/1" ? answers.pop() : undefined),
    { version: [4, 1] },
  );
  const engine = mock.open().operation();
  expect(await engine.find("Vm", "vms/1", { follow: ["nics"] })).toBeUndefined();
  expect(await engine.list("Vm", "vms", { follow: ["nics"] })).toEqual([]);
});

describe("waits", () => {
  const event = (id: number, correlationId: string, severity: string, text: string) =>
    `<event id="${id}"><description>${text}</description><severity>${severity}</severity><correlation_id>${correlationId}</correlation_id><vm id="v"><name>db</name></vm></event>`;
  const events = (request: Seen): Answer => {
    if (request.path !== "events") return undefined;
    if (request.query.get("search") === "vm.name=db") {
      return `<events>${event(6, "", "error", "The host said no.")}${event(2, "", "error", "Old news.")}</events>`;
    }
    const own = event(7, "bad", "error", "Failed to run VM db.") + event(5, "bad", "normal", "VM db was started.");
    return `<events>${idsIn(request).includes("bad") ? own : ""}</events>`;
  };

  test("notice an end within 1 s or 5% of its length", () => {
    for (let elapsed = 0; elapsed < 4e6; elapsed += 97) {
      expect(pollInterval(elapsed) <= Math.max(800, elapsed * 0.04) && pollInterval(elapsed) % 25 === 0).toBe(true);
    }
    expect(pollInterval(0)).toBe(25);
  });

  test("share their polls and job look-ups, and show a status line", async () => {
    const lines: string[] = [];
    const mock = await mockEngine((request) =>
      vms(() => (mock.to("vms").length > 4 ? "<status>up</status>" : ""))(request),
    );
    const connection = mock.open();
    await Promise.all(
      range(20).map((n) => {
        const engine = connection.operation({ onStatus: (line) => lines.push(line) });
        const probe = async () => (await engine.find("Vm", `vms/${uuid(n)}`))?.status === "up";
        return engine.waitFor(probe, { doing, after: { correlationId: `c${n}` } });
      }),
    );
    expect(mock.seen.length).toBeLessThan(20);
    expect(idsIn(mock.to("jobs")[0]).length).toBeGreaterThan(1);
    expect(lines).toContain(doing);
  });

  test.each<[string, [number, number], (request: Seen) => Answer]>([
    [
      "an administrator",
      [4, 5],
      (request) => `<jobs><job><status>${idsIn(request).includes("bad") ? "failed" : "started"}</status></job></jobs>`,
    ],
    [
      "a user who may not list jobs",
      [4, 5],
      () => [400, fault("query execution failed due to insufficient permissions.")],
    ],
    ["an engine that cannot search jobs", [4, 1], () => "<jobs><job><status>failed</status></job></jobs>"],
  ])("end on their own failed job, and no other, for %s", async (_, version, jobs) => {
    const mock = await mockEngine((request) => (request.path === "jobs" ? jobs(request) : events(request)), {
      version,
    });
    const engine = mock.open().operation();
    let over = false;
    const [bad, ...good] = ["bad", "good", "fine"].map((correlationId) =>
      engine.waitFor(async () => over, { doing, after: { correlationId } }),
    );
    expect(await failureOf(bad)).toMatchObject({ kind: "job", detail: "Failed to run VM db.\nThe host said no." });
    over = true;
    expect(await Promise.all(good)).toEqual([true, true]);
  });

  test("give the job's failure when the object has vanished", async () => {
    const mock = await mockEngine((request) =>
      request.path === "jobs" ? "<jobs><job><status>failed</status></job></jobs>" : events(request),
    );
    const engine = mock.open().operation();
    await expect(
      engine.waitFor(() => engine.get("Vm", "vms/1"), { doing, after: { correlationId: "bad" } }),
    ).rejects.toThrow(/Failed to run VM db/);
  });

  test("end at their own limit, at the operation's deadline and on cancellation", async () => {
    const connection = (await mockEngine()).open();
    const never = async () => false as const;
    await expect(connection.operation().waitFor(never, { doing, timeoutMs: 30 })).rejects.toThrow(WaitTimeout);
    await expect(connection.operation({ timeoutMs: 30 }).waitFor(never, { doing })).rejects.toThrow(
      /Timed out after 30 ms while waiting for it/,
    );
    const cancel = new AbortController();
    await expect(
      connection.operation({ signal: cancel.signal, onStatus: () => cancel.abort() }).waitFor(never, { doing }),
    ).rejects.toThrow(Cancelled);
  });
});
