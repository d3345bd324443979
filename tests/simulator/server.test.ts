import { request } from "node:https";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { ReadCosts } from "../../simulator/http/read-costs";
import { startTestSimulator, type TestSimulator } from "../support/simulator";

let sim: TestSimulator;
let token: string;

function send(method: string, path: string, body = "", extra: Record<string, string> = {}, signal?: AbortSignal) {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/xml", ...extra };
  const url = path.startsWith("/ovirt-engine") ? new URL(path, sim.url) : sim.url + path;
  return new Promise<{ status?: number; bytes: Buffer; text: string }>((resolve, reject) => {
    request(url, { method, headers, ca: sim.caCertificate, agent: false, signal }, (reply) => {
      buffer(reply).then((bytes) => resolve({ status: reply.statusCode, bytes, text: bytes.toString() }), reject);
    })
      .on("error", reject)
      .end(body);
  });
}

async function logIn() {
  const form = `grant_type=password&scope=ovirt-app-api&username=${sim.username}&password=${sim.password}`;
  const reply = await send("POST", "/ovirt-engine/sso/oauth/token", form, { accept: "application/json" });
  token = JSON.parse(reply.text).access_token;
}

const addTag = (signal?: AbortSignal) => send("POST", "/tags", "<tag><name>one</name></tag>", {}, signal);
const diskOnData = `<disk><name>d</name><format>cow</format><provisioned_size>1073741824</provisioned_size>
  <storage_domains><storage_domain><name>data</name></storage_domain></storage_domains></disk>`;

beforeEach(async () => {
  sim = await startTestSimulator();
  await logIn();
});
afterEach(() => sim.close());

describe("the server", () => {
  test("starts with a usable site, or as a new installation", async () => {
    expect(await sim.rest.list("/datacenters")).toMatchObject([{ name: "Default", status: "up" }]);
    const fresh = await startTestSimulator({ fresh: true });
    expect(await fresh.rest.list("/datacenters")).toMatchObject([{ name: "Default", status: "uninitialized" }]);
    expect(await fresh.rest.list("/hosts")).toEqual([]);
    await fresh.close();
  });

  test("has its site ready however slow operations are set to be, and refuses times that make no sense", async () => {
    const slow = await startTestSimulator({ timeScale: 1000, operationMs: { installHost: 1e9 } });
    expect(await slow.rest.list("/hosts")).toMatchObject([{ status: "up" }]);
    await slow.close();
    await expect(startTestSimulator({ jitter: 2 })).rejects.toThrow("jitter is 2; it takes a number from 0 to 1.");
  });

  test("hands out its CA and compresses on request", async () => {
    const ca = await send("GET", "/ovirt-engine/services/pki-resource?resource=ca-certificate&format=X509-PEM-CA");
    expect(ca.text).toBe(sim.caCertificate);
    const packed = await send("GET", "/roles", "", { "accept-encoding": "gzip" });
    expect(gunzipSync(packed.bytes).toString()).toBe((await send("GET", "/roles")).text);
  });

  test("tells a route that it lacks from one that the engine lacks", async () => {
    expect(await send("GET", "/bookmarks")).toMatchObject({
      status: 501,
      text: expect.stringContaining("GET /bookmarks"),
    });
    expect((await send("GET", "/nonsense")).status).toBe(404);
    expect((await send("GET", "/tags", "", { expect: "201-created" })).status).toBe(417);
  });

  test("logs requests from the network without their secrets", async () => {
    await sim.rest.get("/vms");
    await send("GET", "/tags");
    expect(sim.requests.map(({ method, status }) => `${method} ${status}`)).toEqual(["POST 200", "GET 200"]);
    expect(JSON.stringify(sim.requests)).not.toMatch(new RegExp(`${sim.password}|${token}`));
  });

  test("reckons a read's cost from the work that it took", async () => {
    for (const name of ["a", "b"]) {
      await sim.rest.post(
        "/vms",
        `<vm><name>${name}</name><cluster><name>Default</name></cluster><template><name>Blank</name></template></vm>`,
      );
    }
    const path = "/ovirt-engine/api/vms?follow=nics,tags&all_content=true";
    const { work } = await sim.front({ method: "GET", path, headers: { authorization: `Bearer ${token}` }, body: "" });
    expect(work).toEqual({ objects: 2, innerReads: 4, fullVms: 2 });

    const costs = new ReadCosts();
    const [first, second, queued] = [1, 2, 3].map(() =>
      costs.answerTime(0, { objects: 100, innerReads: 300, fullVms: 0 }),
    );
    expect([first, second, queued]).toEqual([608, 608, 1216].map((ms) => expect.closeTo(ms)));
  });
});

describe("an injected fault", () => {
  test.each([
    ["cut-before", "cut", false],
    ["cut-after", "cut", true],
    ["truncate", "cut", true],
    ["bad-gateway", 502, false],
    ["bad-gateway-after", 502, true],
    ["unavailable", 503, false],
    ["expired-token", 401, false],
  ] as const)("%s gives %s, and the engine acted: %s", async (kind, outcome, acted) => {
    sim.faults.inject({ kind, method: "POST", path: "/tags" });
    expect((await send("GET", "/tags")).status).toBe(200);
    expect(
      await addTag().then(
        ({ status }) => status,
        () => "cut",
      ),
    ).toBe(outcome);
    expect((await sim.rest.find("/tags", "one")) !== undefined).toBe(acted);
    await logIn();
    expect((await addTag()).status).toBe(acted ? 409 : 201);
  });

  test("stall holds the reply back after the engine acted", async () => {
    sim.faults.inject({ kind: "stall", durationMs: 3_600_000 });
    const giveUp = new AbortController();
    const reply = addTag(giveUp.signal);
    await sim.rest.waitFor("/tags", (tags) => Array.isArray(tags.tag));
    giveUp.abort();
    await expect(reply).rejects.toThrow(/aborted/);
  });

  test("restart answers 503 for a while and ends the session", async () => {
    sim.faults.inject({ kind: "restart", skip: 1, durationMs: 600_000 });
    const status = async () => (await send("GET", "/tags")).status;
    expect([await status(), await status(), await status()]).toEqual([200, 503, 503]);
    sim.engine.clock.advance(600_000);
    expect(await status()).toBe(401);
  });

  test("lock refuses as transient until it ends", async () => {
    const { id } = await sim.rest.post(
      "/vms",
      "<vm><name>a</name><cluster><name>Default</name></cluster><template><name>Blank</name></template></vm>",
    );
    sim.faults.inject({ kind: "lock", durationMs: 600_000 });
    expect(await send("DELETE", `/vms/${id}`)).toMatchObject({
      status: 409,
      text: expect.stringContaining("Related operation"),
    });
    sim.engine.clock.advance(600_000);
    expect((await send("DELETE", `/vms/${id}`)).status).toBe(200);
  });

  test("late-failure fails the job after a reply that looked well", async () => {
    sim.faults.inject({ kind: "late-failure", work: ["createVolume"] });
    expect((await send("POST", "/disks", diskOnData, { "correlation-id": "late" })).status).toBe(201);
    sim.settle();
    expect(await sim.rest.list("/jobs?search=correlation_id%3Dlate")).toMatchObject([{ status: "failed" }]);
  });

  test("full-domain refuses a disk until it is cleared", async () => {
    sim.faults.inject({ kind: "full-domain", durationMs: 600_000 });
    expect(await send("POST", "/disks", diskOnData)).toMatchObject({
      status: 409,
      text: expect.stringContaining("Low disk space"),
    });
    sim.faults.clear();
    expect((await send("POST", "/disks", diskOnData)).status).toBe(201);
  });

  test("at random follows its seed", async () => {
    async function statuses(seed: number) {
      sim.faults.atRandom({ seed, rate: 0.5, kinds: ["bad-gateway", "unavailable"] });
      const seen = [];
      for (let count = 0; count < 16; count++) seen.push((await send("GET", "/tags")).status);
      return seen;
    }
    const first = await statuses(1);
    expect(new Set(first)).toEqual(new Set([200, 502, 503]));
    expect(await statuses(1)).toEqual(first);
    expect(await statuses(2)).not.toEqual(first);
  });
});
