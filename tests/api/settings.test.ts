import { X509Certificate } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generate } from "selfsigned";
import { checkSettings, resolveAddress, resolveNetwork, resolveSettings } from "../../provider/api";

const reasons = (settings: object) =>
  checkSettings(settings)
    .map(({ reason }) => reason)
    .join("\n");

describe("the URL", () => {
  const origin = "https://engine.example.com";
  test.each([
    ["engine.example.com", { origin, prefix: "" }],
    [" Engine.Example.com/\r\n", { origin, prefix: "" }],
    ['"https://engine.example.com"', { origin, prefix: "" }],
    ["engine.example.com:8443", { origin: `${origin}:8443`, prefix: "" }],
    ["fd00::1", { origin: "https://[fd00::1]", prefix: "" }],
    ["HTTPS://engine.example.com:443/ovirt-engine/", { origin, prefix: "" }],
    [`${origin}/ovirt-engine/api`, { origin, prefix: "", basePath: "/ovirt-engine/api" }],
    [`${origin}//ovirt-engine/api/v4/`, { origin, prefix: "", basePath: "/ovirt-engine/api" }],
    [`${origin}/api/`, { origin, prefix: "", basePath: "/api" }],
    [`${origin}/ovirt-engine/webadmin/?locale=en_US#vms-general;name=db`, { origin, prefix: "" }],
    [`${origin}/ovirt-engine/web-ui/vm/1`, { origin, prefix: "" }],
    [`${origin}/ovirt-engine/apidoc/#/services/vms`, { origin, prefix: "" }],
    [`${origin}/ovirt-engine-auth/realms/ovirt-internal/protocol/openid-connect/auth?x=1`, { origin, prefix: "" }],
    [`${origin}/webadmin/webadmin/WebAdmin.html#vms`, { origin, prefix: "" }],
    [`${origin}/site/ovirt-engine/api`, { origin, prefix: "/site", basePath: "/site/ovirt-engine/api" }],
  ])("%j is understood", (url, address) => expect(resolveAddress({ url }, {})).toEqual(address));

  test.each([
    ["https//engine.example.com", /not a host name or a URL/],
    ["/ovirt-engine/api", /not a host name or a URL/],
    ["my engine", /not a host name or a URL/],
    ["ssh://engine.example.com", /must start with https/],
    ["http://engine.example.com", /in the clear/],
    ["https://admin:hunter2@engine.example.com", /must not hold credentials/],
  ])("%j is refused with the cause", (url, cause) => {
    expect(reasons({ url })).toMatch(cause);
    expect(reasons({ url })).not.toContain("hunter2");
  });
});

describe("the CA", () => {
  const folder = mkdtempSync(join(tmpdir(), "ca-"));
  const saved = (content: string | Buffer) => (writeFileSync(join(folder, "ca"), content), join(folder, "ca"));
  let pem: string;
  let key: string;
  beforeAll(async () => {
    const made = await generate([{ name: "commonName", value: "ca" }], { keyType: "ec" });
    pem = new X509Certificate(made.cert).toString();
    key = made.private;
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each<[string, () => string | Buffer]>([
    ["PEM", () => pem],
    ["PEM with CRLF and a byte-order mark", () => `\ufeff${pem.replaceAll("\n", "\r\n")}`],
    ["PEM after openssl's description", () => `Certificate:\n  Issuer: CN = ca\n${pem}`],
    ["PEM on one line", () => pem.replaceAll("\n", " ")],
    ["PEM with escaped line breaks", () => pem.replaceAll("\n", "\\n")],
    ["PEM in base64", () => Buffer.from(pem).toString("base64")],
    ["PEM without its frame", () => new X509Certificate(pem).raw.toString("base64")],
    ["UTF-16", () => Buffer.from(`\ufeff${pem}`, "utf16le")],
    ["DER", () => new X509Certificate(pem).raw],
  ])("is read from %s", (_, form) => {
    const content = form();
    expect(resolveNetwork({ caFile: saved(content) }, {}).certificates).toEqual([pem]);
    if (typeof content === "string") expect(resolveNetwork({ caCertificate: content }, {}).certificates).toEqual([pem]);
  });

  test("may be a bundle", () =>
    expect(resolveNetwork({}, { OVIRT_CAFILE: saved(pem + key + pem) }).certificates).toEqual([pem, pem]));

  test("that is something else is named", () => {
    expect(reasons({ caFile: join(folder, "none.pem") })).toMatch(/none.pem, which does not exist/);
    expect(reasons({ caFile: folder })).toMatch(/is a folder/);
    expect(reasons({ caFile: pem })).toMatch(/takes a path/);
    expect(reasons({ caFile: saved("<html>Login</html>") })).toMatch(/a web page/);
    expect(reasons({ caCertificate: "/etc/pki/ca.pem" })).toMatch(/Give a path as "caFile"/);
    expect(reasons({ caCertificate: key })).toMatch(/a private key/);
    expect(reasons({ caCertificate: pem + pem.slice(0, 200) })).toMatch(/incomplete certificate \(number 2\)/);
  });
});

describe("the environment", () => {
  const env = { OVIRT_URL: "env.example.com", OVIRT_USERNAME: "env@internal", OVIRT_PASSWORD: " p ", OVIRT_TOKEN: "t" };

  test("fills what is not set", () => {
    expect(resolveSettings({ url: "", username: "" }, env)).toMatchObject({
      origin: "https://env.example.com",
      username: "env@internal",
      password: " p ",
      token: "t",
    });
  });

  test("never overrides a configured login with its token", () => {
    expect(resolveSettings({ username: "me@internal" }, env)).toMatchObject({
      username: "me@internal",
      token: undefined,
    });
  });

  test("is named when a setting is missing, though only on connecting", () => {
    expect(checkSettings({})).toEqual([]);
    expect(() => resolveSettings({}, {})).toThrow(/ovirt:url or the variable OVIRT_URL/);
    expect(() => resolveSettings({ url: "e", username: "u" }, {})).toThrow(
      expect.objectContaining({ setting: "password" }),
    );
  });
});

test("every bad setting is reported at once", () => {
  const settings = { token: "a b", apiVersion: 5 as 4, maxConcurrentRequests: 0, requestTimeout: -1 };
  expect(checkSettings(settings).map(({ setting }) => setting)).toEqual(Object.keys(settings));
});
