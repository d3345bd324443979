/** The bundled plugin, with a small heap, is sent replies that are built to exhaust it. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { credentials } from "@grpc/grpc-js";
import { ResourceProviderClient } from "@pulumi/pulumi/proto/provider_grpc_pb";
import { ConfigureRequest, ReadRequest } from "@pulumi/pulumi/proto/provider_pb";
import { PLUGIN_FOLDER } from "../../scripts/bundle";
import { mockEngine, onCleanUp, PASSWORD, type Answer } from "../api/mock-engine";
import { stopDaemon } from "../support/processes";

const HEAP_MB = 128;
/** The plugin itself, and the 256 MiB of a reply of unstated size that it must read to know that there is more. */
const RESIDENT_MB = 512;

const gzipped = (...parts: [text: string, times?: number][]): Answer => [
  200,
  Buffer.concat(parts.flatMap(([text, times = 1]) => Array(times).fill(gzipSync(text)))),
  { "content-encoding": "gzip" },
];
const laughs = Array.from({ length: 9 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join("");

function* endless() {
  const chunk = Buffer.alloc(2 ** 20, " ");
  for (yield "<tags>"; ;) yield chunk;
}

test.each<[string, Answer, RegExp]>([
  ["entities that expand", `<!DOCTYPE tags [<!ENTITY e0 "ha">${laughs}]><tags>&e9;</tags>`, /DTD/],
  ["an external entity", '<!DOCTYPE tags [<!ENTITY e SYSTEM "no-such-file">]><tags>&e;</tags>', /DTD/],
  ["a million levels", "<a>".repeat(1_000_000), /more than 64 levels/],
  [
    "six million elements",
    gzipped(["<tags>"], ["<a/>".repeat(250_000), 24], ["</tags>"]),
    /more than 5000000 elements/,
  ],
  ["4 GiB once inflated", gzipped(["<tags>"], [" ".repeat(2 ** 20), 4096]), /larger than 256 MiB/],
  ["no end", (response) => void Readable.from(endless()).pipe(response), /larger than 256 MiB/],
])("a reply with %s is refused, and the plugin goes on", async (_, answer, message) => {
  const mock = await mockEngine(({ path }) => (path === "tags" ? answer : path === "roles" ? "<roles/>" : undefined));
  const env = { OVIRT_URL: mock.url, OVIRT_USERNAME: "admin@internal", OVIRT_PASSWORD: PASSWORD };
  const command = [`--max-old-space-size=${HEAP_MB}`, join(PLUGIN_FOLDER, "pulumi-resource-ovirt")];
  const plugin = spawn(process.execPath, command, { env });
  onCleanUp(() => stopDaemon(plugin));
  const [port] = await once(plugin.stdout, "data");
  const client = new ResourceProviderClient(`127.0.0.1:${Number(port)}`, credentials.createInsecure(), {
    "grpc.enable_http_proxy": 0,
  });
  onCleanUp(() => client.close());
  await promisify(client.configure.bind(client))(new ConfigureRequest());
  const adopt = (type: string) =>
    promisify(client.read.bind(client))(
      new ReadRequest().setUrn(`urn:pulumi:a::b::ovirt:index:${type}::c`).setId("web"),
    );

  await expect(adopt("Tag")).rejects.toThrow(message);
  expect(mock.to("tags")).toHaveLength(1);
  await expect(adopt("Role")).rejects.toThrow('There is no role named "web"');
  const status = `/proc/${plugin.pid}/status`;
  if (existsSync(status))
    expect(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, "utf8"))![1]) / 1024).toBeLessThan(RESIDENT_MB);
});
