import { gzipSync } from "node:zlib";
import { Cancelled, EngineError, WaitTimeout } from "../../provider/api";
import { MAX_REPLY_BYTES } from "../../provider/api/http/transport";
import { type Answer, cut, failureOf, fault, HTML, inTurn, mockEngine, stall } from "./mock-engine";

const doing = "doing it";
const DONE = "<action><status>complete</status></action>";
const LOCKED: Answer = [
  409,
  fault("[Cannot run VM. Related operation is currently in progress. Please try again later.]"),
];

async function engineWith(path: string, ...answers: Answer[]) {
  const mock = await mockEngine(inTurn(path, ...answers));
  return { mock, engine: mock.open().operation() };
}

describe("faults", () => {
  test.each<[string, Answer, object]>([
    [
      "a bare fault",
      [409, fault("[VM is running.]")],
      { status: 409, reason: "Operation Failed", detail: "VM is running." },
    ],
    [
      "a fault in an action",
      [400, `<action>${fault("[No.]")}<status>failed</status></action>`],
      { status: 400, detail: "No." },
    ],
    [
      "a 200 that failed",
      `<action>${fault("Task failed")}<status>failed</status></action>`,
      { status: 200, detail: "Task failed" },
    ],
    ["a 200 that failed without a word", "<action><status><state>failed</state></status></action>", { status: 200 }],
    ["a fault without a detail", [500, "<fault><reason>Operation Failed</reason></fault>"], { detail: undefined }],
    [
      "a page",
      [500, "<html><head><title>x</title></head><body><h1>Broken</h1><pre>at java</pre></body></html>", HTML],
      { detail: "Broken" },
    ],
    ["no body", [404], { status: 404, reason: "Not Found" }],
  ])("%s is an error that names the call and its correlation id", async (_, answer, facts) => {
    const { mock, engine } = await engineWith("vms/1/start", answer);
    const error = await failureOf(engine.act("vms/1/start", {}, { doing: "starting VM db" }));
    const [request, ...repeats] = mock.to("vms/1/start");
    expect(repeats).toEqual([]);
    expect(request.body).toBe("<action/>");
    expect(error).toBeInstanceOf(EngineError);
    expect(error).toMatchObject({ ...facts, correlationId: request.headers["correlation-id"] });
    expect(error.message).toMatch(new RegExp(`starting VM db.*${error.correlationId}`));
  });

  test.each([
    [409, "Cannot remove VM: The following disks are locked: root. Please try again in a few minutes."],
    [
      409,
      "Cannot edit VM. The VM is performing an operation on a Snapshot. Please wait for the operation to finish, and try again.",
    ],
    [409, "Cannot add VM. Template's Image is locked (temporarily)."],
    [409, "Cannot deactivate Storage while there are running tasks on this Storage."],
    [400, "Cannot edit Cluster. Cluster lab is being updated."],
    [400, "Cannot run VM: VM is locked. Please try again in a few minutes."],
  ])("%i %s is retried, each time under a new correlation id", async (status, text) => {
    const { mock, engine } = await engineWith("x/do", [status, fault(`[${text}]`)], DONE);
    const { correlationId } = await engine.act("x/do", {}, { doing });
    const [first, second] = mock.to("x/do").map(({ headers }) => headers["correlation-id"]);
    expect(second).toBe(correlationId);
    expect(first).not.toBe(correlationId);
  });

  test.each([
    "Cannot add VM. The VM name is already in use, please choose a unique name and try again.",
    "Cannot delete Template. Template is being used by the following VMs: db.",
    "Cannot add VM. The Template is disabled, please try to enable the template first and try again.",
    "Cannot run VM because the VM is in Up status.",
    "Cannot remove VM. VM is locked or still running, try again once VM is in the Down state.",
  ])("%s is retried only where the caller says so", async (text) => {
    const refusal: Answer = [409, fault(`[${text}]`)];
    const { engine } = await engineWith("x/do", refusal, refusal, DONE);
    await expect(engine.act("x/do", {}, { doing })).rejects.toThrow(text);
    await engine.act("x/do", {}, { doing, retryOn: /^Operation Failed \[Cannot/g });
  });

  test("a lock that outlasts the deadline ends in a timeout", async () => {
    const { mock } = await engineWith("x/do", LOCKED);
    await expect(mock.open().operation({ timeoutMs: 300 }).act("x/do", {}, { doing })).rejects.toThrow(WaitTimeout);
  });
});

describe("a lost reply", () => {
  const losses: [string, Answer][] = [
    ["cut", cut],
    ["stalled", stall],
    [
      "short of its length",
      (response) => response.writeHead(201, { "content-length": 99 }).write("<tag>", () => response.destroy()),
    ],
    ["truncated", [201, '<tag id="1"><name>a</name><par']],
    ["truncated in gzip", [201, gzipSync('<tag id="1"/>').subarray(0, 15), { "content-encoding": "gzip" }]],
    ["a 502", [502, "<html>Bad Gateway</html>", HTML]],
    ["a 503", [503, "<html>Unavailable</html>", HTML]],
  ];

  test.each(losses)("(%s) is looked up and not sent again", async (_, loss) => {
    const { mock } = await engineWith("tags", loss);
    const engine = mock.open({ requestTimeout: loss === stall ? 1 : 100 }).operation();
    const lookUp = async () => (mock.to("tags").length > 0 ? { id: "found" } : undefined);
    expect((await engine.add("Tag", "tags", { name: "a" }, { doing, lookUp })).body).toEqual({ id: "found" });
    expect(mock.to("tags")).toHaveLength(1);
  });

  test("is sent again if it left no trace", async () => {
    const { engine } = await engineWith("tags", cut, '<tag id="new"/>');
    expect((await engine.add("Tag", "tags", {}, { doing, lookUp: async () => undefined })).body.id).toBe("new");
  });

  test("that takes effect late explains the name conflict of its repeat", async () => {
    const { mock, engine } = await engineWith("tags", cut, [409, fault("The specified Tag name already exists.")]);
    const lookUp = async () => (mock.to("tags").length === 2 ? { id: "late" } : undefined);
    expect((await engine.add("Tag", "tags", {}, { doing, lookUp })).body.id).toBe("late");
  });

  test("is not sent again while its job runs", async () => {
    const mock = await mockEngine(({ path }) =>
      path === "jobs" ? "<jobs><job><status>started</status></job></jobs>" : path === "disks" ? cut : undefined,
    );
    const lookUp = async () => (mock.to("jobs").length === 3 ? { id: "slow" } : undefined);
    await mock.open().operation().add("Disk", "disks", {}, { doing, lookUp });
    expect(mock.to("disks")).toHaveLength(1);
  });

  test.each([true, false])("of an action asks whether it took effect (%s)", async (ran) => {
    const { mock, engine } = await engineWith("x/do", cut, DONE);
    await engine.act("x/do", {}, { doing, tookEffect: async () => ran });
    expect(mock.to("x/do")).toHaveLength(ran ? 1 : 2);
  });
});

describe("an object is gone", () => {
  test.each<Answer[]>([[[404]], [[404, fault("Entity not found: snapshot")]], [[404, "", {}]]])(
    "on the engine's 404 (%j)",
    async (answer) => {
      const { engine } = await engineWith("tags/1", answer);
      expect(await engine.find("Tag", "tags/1")).toBeUndefined();
      await engine.remove("tags/1", { doing });
    },
  );

  test.each<[string, Answer]>([
    ["a proxy's page", [404, "<html>Not Found</html>", HTML]],
    ["an unknown route", [404, "RESTEASY003210: Could not find resource for full path"]],
    ["a denied read", [400, fault("query execution failed due to insufficient permissions.")]],
    ["a portal's page", [200, "<html>Welcome</html>", HTML]],
  ])("not on %s", async (_, answer) => {
    const { engine } = await engineWith("tags/1", answer);
    await expect(engine.find("Tag", "tags/1")).rejects.toThrow(EngineError);
    await expect(engine.remove("tags/1", { doing })).rejects.toThrow(EngineError);
  });

  test("not on the empty 404 of a balancer that has lost the engine", async () => {
    let lost = false;
    const engine = (await mockEngine(() => (lost ? [404, "", {}] : undefined))).open().operation();
    await engine.version();
    lost = true;
    await expect(engine.find("Tag", "tags/1")).rejects.toThrow(EngineError);
  });

  test("not when the 404 of its removal is about something else", async () => {
    const { engine } = await engineWith(
      "storagedomains/1",
      [404, fault("Entity not found: Host")],
      "<storage_domain/>",
    );
    await expect(engine.remove("storagedomains/1", { doing, query: { host: "x" } })).rejects.toThrow(/not found: Host/);
  });

  test("when an affinity group's 400 is backed by its list", async () => {
    const groups = "clusters/1/affinitygroups";
    const mock = await mockEngine(({ path }) => {
      if (path === groups) return '<affinity_groups><affinity_group id="here"/></affinity_groups>';
      return path.startsWith(groups) ? [400, fault("null")] : undefined;
    });
    const engine = mock.open().operation();
    expect(await engine.find("AffinityGroup", `${groups}/gone`)).toBeUndefined();
    await engine.remove(`${groups}/gone`, { doing });
    await expect(engine.find("AffinityGroup", `${groups}/here`)).rejects.toThrow(EngineError);
  });
});

describe("replies", () => {
  test("to a list of domains are asked for again if one went meanwhile", async () => {
    const torn = fault("Can't find storage server connection for id '1'.");
    const whole = '<storage_domains><storage_domain id="2"/></storage_domains>';
    const { engine } = await engineWith("storagedomains", [500, torn], [200, whole]);
    expect(await engine.list("StorageDomain", "storagedomains")).toEqual([{ id: "2" }]);
  });

  test("are inflated", async () => {
    const { mock, engine } = await engineWith("tags", [
      200,
      gzipSync('<tags><tag id="é"/></tags>'),
      { "content-encoding": "gzip" },
    ]);
    expect(await engine.list("Tag", "tags")).toEqual([{ id: "é" }]);
    expect(mock.to("tags")[0].headers["accept-encoding"]).toBe("gzip");
  });

  const mebibyte = gzipSync(Buffer.alloc(2 ** 20, " "));
  test.each<[string, Answer, RegExp]>([
    ["a DTD", '<!DOCTYPE t [<!ENTITY a "aaaa">]><tags>&a;</tags>', /DTD/],
    ["an entity", "<tags><tag><name>&a;</name></tag></tags>", /entities/],
    ["great depth", "<a>".repeat(100_000), /levels deep/],
    [
      "a great stated size",
      (response) => response.writeHead(200, { "content-length": MAX_REPLY_BYTES + 1 }).write("<"),
      /larger than 256 MiB/,
    ],
    [
      "a great size once inflated",
      [200, Buffer.concat(Array(1024).fill(mebibyte)), { "content-encoding": "gzip" }],
      /larger than 256 MiB/,
    ],
  ])("with %s are refused, once", async (_, answer, message) => {
    const { mock, engine } = await engineWith("tags", answer);
    await expect(engine.list("Tag", "tags")).rejects.toThrow(message);
    expect(mock.to("tags")).toHaveLength(1);
  });
});

describe("a user's text", () => {
  test.each([
    ["db-1.x_y", "name=db-1.x_y"],
    ['a or name=* "b";', "name=a*or*name*b*"],
    ["or", "name=or*"],
  ])("%s is no search syntax", async (name, search) => {
    const { mock, engine } = await engineWith(
      "vms",
      `<vms><vm id="1"><name>${name.toUpperCase()}</name></vm><vm id="2"><name>${name}</name></vm></vms>`,
    );
    expect((await engine.named("Vm", "vms", name)).map(({ id }) => id)).toEqual(["2"]);
    expect(mock.to("vms")[0].query.get("search")).toBe(search);
  });

  test("is no part of the URL's structure", async () => {
    const { mock, engine } = await engineWith("");
    await engine.find("Tag", "tags/a?b;c#d e");
    expect(mock.seen.at(-1)!.path).toBe("tags/a%3Fb%3Bc%23d%20e");
    for (const path of ["vms/", "vms/1/nics/..", "vms/%2e%2E/x"]) {
      await expect(engine.remove(path, { doing })).rejects.toThrow(/an id is missing/);
    }
  });
});

test.each<[string, Answer]>([
  ["a request", stall],
  ["a pause between retries", LOCKED],
])("cancelling ends %s", async (_, answer) => {
  const cancel = new AbortController();
  const mock = await mockEngine(({ path }) => {
    if (path === "x/do" && answer === stall) cancel.abort();
    return path === "x/do" ? answer : undefined;
  });
  const engine = mock.open().operation({ signal: cancel.signal, onStatus: () => cancel.abort() });
  await expect(engine.act("x/do", {}, { doing })).rejects.toThrow(Cancelled);
  expect(await engine.detached(60_000).list("Job", "jobs")).toEqual([]);
  expect(mock.to("x/do")).toHaveLength(1);
});

test("an add that is under way when cancelled still gives its id, and none is sent afterwards", async () => {
  const cancel = new AbortController();
  const mock = await mockEngine(({ path }) => (path === "tags" ? (cancel.abort(), '<tag id="new"/>') : undefined));
  const engine = mock.open().operation({ signal: cancel.signal });
  const add = () => engine.add("Tag", "tags", {}, { doing, lookUp: async () => undefined });
  expect((await add()).body.id).toBe("new");
  await expect(add()).rejects.toThrow(Cancelled);
  expect(mock.to("tags")).toHaveLength(1);
});

test("no more requests run at once than the setting allows", async () => {
  let running = 0;
  let most = 0;
  const mock = await mockEngine(async () => {
    most = Math.max(most, ++running);
    await new Promise((resolve) => setTimeout(resolve, 5));
    running--;
    return undefined;
  });
  const engine = mock.open({ maxConcurrentRequests: 2 }).operation();
  await Promise.all(Array.from({ length: 12 }, () => engine.list("Job", "jobs")));
  expect(most).toBeLessThanOrEqual(2);
});
