import { createServer } from "node:http";
import { type AddressInfo, connect as connectSocket } from "node:net";
import { inspect } from "node:util";
import { generate } from "selfsigned";
import {
  EXPIRED,
  failureOf,
  fault,
  HTML,
  inTurn,
  JSON_TYPE,
  LOGOUT_PATH,
  mockEngine,
  onCleanUp,
  PASSWORD,
  root,
  TOKEN_PATH,
} from "./mock-engine";

const tags = inTurn("tags", "<tags/>");
const denied = (text: string) =>
  inTurn(TOKEN_PATH, [400, JSON.stringify({ error_code: "access_denied", error: text }), JSON_TYPE]);
const times = <T>(count: number, work: () => Promise<T>) => Promise.all(Array.from({ length: count }, work));

describe("single sign-on", () => {
  test("a connection that is never used sends nothing", async () => {
    const mock = await mockEngine();
    await mock.open().close();
    expect(mock.seen).toEqual([]);
  });

  test("parallel callers share one token, which is given back at the end", async () => {
    const mock = await mockEngine(tags);
    const connection = mock.open({ username: "user@ovirt@internalsso" });
    await times(8, () => connection.operation().list("Tag", "tags"));
    await connection.close();

    const [login, ...others] = mock.to(TOKEN_PATH);
    expect(others).toEqual([]);
    expect(login.headers.accept).toBe("application/json");
    expect(Object.fromEntries(new URLSearchParams(login.body))).toEqual({
      grant_type: "password",
      scope: "ovirt-app-api",
      username: "user@ovirt@internalsso",
      password: PASSWORD,
    });
    for (const { headers } of mock.to("tags")) {
      expect(headers).toMatchObject({ authorization: "Bearer token-1", "accept-language": "en-US" });
      expect(headers).not.toHaveProperty("filter");
    }
    expect(mock.to(LOGOUT_PATH).map(({ body }) => body)).toEqual(["scope=ovirt-app-api&token=token-1"]);
  });

  test("an expired token is renewed once for all callers", async () => {
    const mock = await mockEngine((request) =>
      request.path === "tags" && request.headers.authorization === "Bearer token-1" ? EXPIRED : tags(request),
    );
    const connection = mock.open();
    await times(8, () => connection.operation().list("Tag", "tags"));
    expect(mock.to(TOKEN_PATH)).toHaveLength(2);
  });

  test("sessions that end in quick succession are ridden out", async () => {
    const roots = inTurn("", EXPIRED, undefined);
    const lists = inTurn("tags", EXPIRED, EXPIRED, "<tags/>");
    const mock = await mockEngine((request) => roots(request) ?? lists(request));
    expect(await mock.open().operation().list("Tag", "tags")).toEqual([]);
  });

  test("a request that no new token helps fails", async () => {
    const mock = await mockEngine(inTurn("tags", EXPIRED));
    expect(await failureOf(mock.open().operation().list("Tag", "tags"))).toMatchObject({ status: 401 });
    expect(mock.to(TOKEN_PATH).length).toBeLessThanOrEqual(6);
  });

  test("a wrong password is tried once, whoever asks and whenever", async () => {
    const mock = await mockEngine(denied("Cannot authenticate user 'admin@internal': Unable to log in.."));
    const connection = mock.open();
    const ask = () => failureOf(connection.operation().list("Tag", "tags"));
    for (const error of [...(await times(8, ask)), await ask()]) {
      expect(error.message).toMatch(/logging in as admin@internal: Cannot authenticate user/);
    }
    expect(mock.seen).toHaveLength(1);
  });

  test("a name without a profile is shown the expected form", async () => {
    const mock = await mockEngine(
      denied("Cannot authenticate user 'admin@N/A': No valid profile found in credentials.."),
    );
    const { message } = await failureOf(mock.open({ username: "admin" }).operation().version());
    expect(message).toMatch(/admin@internal.*admin@ovirt@internalsso/);
  });

  test("a user who gets a token but may not log in is told so", async () => {
    const mock = await mockEngine(
      inTurn("", [401, "<html><body>The user alice is not authorized to perform login</body></html>", HTML]),
    );
    expect((await failureOf(mock.open().operation().version())).message).toMatch(/Grant the user a role/);
    expect(mock.to(TOKEN_PATH)).toHaveLength(1);
  });

  test("a given token is used as it is, and is not logged out", async () => {
    const mock = await mockEngine(inTurn("tags", "<tags/>", EXPIRED));
    const connection = mock.open({ username: undefined, password: undefined, token: "Bearer mine\n" });
    await connection.operation().list("Tag", "tags");
    expect((await failureOf(connection.operation().list("Tag", "tags"))).message).toMatch(/Give a new "token"/);
    await connection.close();
    expect(mock.seen.map(({ headers }) => headers.authorization)).toEqual(Array(3).fill("Bearer mine"));
  });
});

describe("an engine without single sign-on", () => {
  test("is found under /api, and gets the password once and then the cookie", async () => {
    const mock = await mockEngine(
      ({ path }) => {
        if (path === "/api") return [200, root(3, 1), { "set-cookie": "JSESSIONID=abcdef; Path=/api" }];
        return path.startsWith("/api/tags") ? "<tags/>" : [404, "<html>Not here</html>", HTML];
      },
      { version: [3, 1] },
    );
    const connection = mock.open();
    expect(await connection.operation().version()).toMatchObject({ major: 3, minor: 1 });
    await connection.operation().list("Tag", "tags");
    await connection.close();
    const basic = `Basic ${Buffer.from(`admin@internal:${PASSWORD}`).toString("base64")}`;
    expect(mock.seen.slice(2).map(({ headers }) => [headers.authorization, headers.cookie, headers.prefer])).toEqual([
      [basic, undefined, "persistent-auth"],
      [undefined, "JSESSIONID=abcdef", "persistent-auth"],
      [undefined, "JSESSIONID=abcdef", undefined],
    ]);
  });

  test("is given a wrong password once", async () => {
    const mock = await mockEngine(inTurn("", [401, "<html>Unauthorized</html>", HTML]), { version: [3, 6] });
    const connection = mock.open();
    await times(4, () => failureOf(connection.operation().version()));
    await failureOf(connection.operation().version());
    expect(mock.to("")).toHaveLength(1);
  });

  test("says so when API version 4 is forced", async () => {
    const mock = await mockEngine(undefined, { version: [3, 6] });
    await expect(mock.open({ apiVersion: 4 }).operation().version()).rejects.toThrow(/does not speak API version 4/);
  });
});

describe("the way to the engine", () => {
  let tls: { key: string; cert: string };
  let otherCa: string;
  beforeAll(async () => {
    const altNames = [
      { type: 7 as const, ip: "127.0.0.1" },
      { type: 2 as const, value: "engine.test" },
    ];
    const make = (name: string) =>
      generate([{ name: "commonName", value: name }], {
        keyType: "ec",
        algorithm: "sha256",
        extensions: [{ name: "subjectAltName", altNames }],
      });
    const made = await make("engine");
    tls = { key: made.private, cert: made.cert };
    otherCa = (await make("other")).cert;
  });

  test("an untrusted certificate says how to give the CA, and no password is sent", async () => {
    const mock = await mockEngine(undefined, { tls });
    await expect(mock.open().operation().version()).rejects.toThrow(/not trusted.*ovirt:caFile.*pki-resource/s);
    await expect(mock.open({ caCertificate: otherCa }).operation().version()).rejects.toThrow(
      /not signed by the given CA/,
    );
    expect(mock.seen).toEqual([]);
    await mock
      .open({ caCertificate: otherCa + "\n" + tls.cert })
      .operation()
      .version();
    await mock.open({ insecure: true }).operation().version();
  });

  test("HTTPS_PROXY tunnels to the engine, whose certificate is still checked", async () => {
    const mock = await mockEngine(undefined, { tls });
    const tunnels: string[] = [];
    const proxy = createServer().on("connect", (request, client) => {
      tunnels.push(request.url!);
      const upstream = connectSocket(mock.port, "127.0.0.1", () => client.write("HTTP/1.1 200 OK\r\n\r\n"));
      client
        .on("error", () => {})
        .pipe(upstream)
        .on("error", () => {})
        .pipe(client);
    });
    await new Promise<void>((resolve) => proxy.listen(0, "127.0.0.1", resolve));
    onCleanUp(() => proxy.close());
    const env = { HTTPS_PROXY: `127.0.0.1:${(proxy.address() as AddressInfo).port}` };
    const version = (url: string) => mock.open({ url, caCertificate: tls.cert }, env).operation().version();

    await version(mock.url);
    expect(tunnels).toEqual([]);
    await version("engine.test");
    expect(new Set(tunnels)).toEqual(new Set(["engine.test:443"]));
    await expect(version("alias.test")).rejects.toThrow(/is for another name/);
  });

  test("an engine that was never reached is tried once", async () => {
    const mock = await mockEngine();
    mock.stop();
    const lines: string[] = [];
    const engine = mock.open().operation({ onDebug: (line) => lines.push(line) });
    await expect(engine.version()).rejects.toThrow(/Cannot reach http:\/\/127.0.0.1.*ECONNREFUSED/);
    expect(lines).toHaveLength(1);
  });

  test("a restart is ridden out", async () => {
    const mock = await mockEngine(inTurn("tags", [503, "<html>Unavailable</html>", HTML], EXPIRED, "<tags/>"));
    const connection = mock.open();
    await connection.operation().version();
    mock.stop();
    let refusals = 0;
    const onStatus = (line: string) => line.includes("ECONNREFUSED") && ++refusals === 2 && mock.restart();
    expect(await connection.operation({ onStatus }).list("Tag", "tags")).toEqual([]);
    expect(mock.to(TOKEN_PATH)).toHaveLength(2);
  });

  test("a server that is no engine is named as such", async () => {
    const mock = await mockEngine(() => [404, "<html>nginx</html>", HTML]);
    await expect(mock.open().operation().version()).rejects.toThrow(/There is no oVirt API at/);
  });

  test.each([301, 302, 307, 308])("credentials do not follow a %i", async (status) => {
    const elsewhere = await mockEngine();
    const location = { location: `${elsewhere.url}/ovirt-engine/api?code=private` };
    for (const moved of [() => true, (path: string) => path === "tags"]) {
      const mock = await mockEngine(({ path }) => (moved(path) ? [status, "", location] : undefined));
      const { message } = await failureOf(mock.open().operation().list("Tag", "tags"));
      expect(message).toContain(`redirects to ${elsewhere.url}/ovirt-engine/api (`);
    }
    expect(elsewhere.seen).toEqual([]);
  });
});

test("secrets that come back in a reply reach no error, status or debug line", async () => {
  const lines: string[] = [];
  const listeners = { onDebug: (line: string) => lines.push(line), onStatus: (line: string) => lines.push(line) };
  let busy = true;
  const mock = await mockEngine(({ path, headers }) => {
    if (path !== "hosts") return undefined;
    const lock = busy ? "Related operation is currently in progress." : "";
    busy = false;
    return [409, fault(`${lock} planted-root ${headers.authorization}`)];
  });
  const options = { doing: "adding a host", lookUp: async () => undefined };
  const refused = await failureOf(
    mock.open().operation(listeners).add("Host", "hosts", { root_password: "planted-root" }, options),
  );
  const echoing = await mockEngine(({ body }) => [500, `<html>${body}</html>`, HTML]);
  const echoed = await failureOf(echoing.open().operation(listeners).version());

  const all = inspect([refused, echoed, lines], { depth: 9 });
  expect(all).toContain("password=[secret]");
  expect(all).not.toMatch(/planted-root|token-1|pa%24|pa\$\$/);
});
