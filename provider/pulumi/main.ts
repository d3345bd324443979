/** The plugin. It prints its port before it loads the definitions, which the CLI's next steps leave time for. */
import { Server, ServerCredentials, type handleUnaryCall } from "@grpc/grpc-js";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { ResourceProviderService, type IResourceProviderServer } from "@pulumi/pulumi/proto/provider_grpc_pb";
import { GetSchemaResponse, ProviderHandshakeResponse } from "@pulumi/pulumi/proto/provider_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import { VERSION } from "../version";
import { grpcStatusOf } from "./failures";
import { logTo, type Log } from "./host";
import { usePlainStructs } from "./plain-structs";
import type { Provider } from "./provider";

const MAX_MESSAGE_BYTES = 400 * 1024 * 1024;
/** The CLI kills a plugin that takes much longer to leave. */
const EXIT_GRACE_MS = 3000;

let cliAddress = process.argv.slice(2).findLast((argument) => /^[\w.]+:\d+$/.test(argument));
let cliLog: Log | undefined;
let loading: Promise<Provider> | undefined;

async function log(...line: Parameters<Log>): Promise<void> {
  if (cliAddress) await (cliLog ??= logTo(cliAddress))(...line);
}

function provider(): Promise<Provider> {
  loading ??= import("./provider.js").then(({ Provider }) => new Provider(log, process.env, () => cliAddress));
  return loading;
}

function unary<Request, Response>(
  answer: (request: Request) => Response | Promise<Response>,
): handleUnaryCall<Request, Response> {
  return ({ request }, respond) => {
    Promise.resolve(request)
      .then(answer)
      .then(
        (response) => respond(null, response),
        (error: unknown) => respond(grpcStatusOf(error)),
      );
  };
}

function served<Request, Response>(
  answer: (provider: Provider, request: Request) => Response | Promise<Response>,
): handleUnaryCall<Request, Response> {
  return unary(async (request) => {
    const it = await provider();
    try {
      return await answer(it, request);
    } catch (error) {
      throw it.explained(error);
    }
  });
}

const handlers: Partial<IResourceProviderServer> = {
  handshake: unary((request) => {
    cliAddress = request.getEngineAddress();
    return new ProviderHandshakeResponse().setAcceptSecrets(true).setSupportsAutonamingConfiguration(true);
  }),
  attach: unary((request) => {
    cliAddress = request.getAddress();
    return new Empty();
  }),
  getPluginInfo: unary(() => new PluginInfo().setVersion(VERSION)),
  // The CLI starts a process for this call alone, which so needs none of the definitions.
  getSchema: unary(async () =>
    new GetSchemaResponse().setSchema(JSON.stringify((await import("../../schema.json")).default)),
  ),
  checkConfig: served((it, request) => it.checkConfig(request)),
  diffConfig: served((it, request) => it.diffConfig(request)),
  configure: served((it, request) => it.configure(request)),
  invoke: served((it, request) => it.invoke(request)),
  check: served((it, request) => it.resources.check(request)),
  diff: served((it, request) => it.resources.diff(request)),
  create: served((it, request) => it.resources.create(request)),
  read: served((it, request) => it.resources.read(request)),
  update: served((it, request) => it.resources.update(request)),
  delete: served((it, request) => it.resources.delete(request)),
  cancel: unary(async () => (await loading)?.cancel() ?? new Empty()),
};

async function leave(server: Server, orphaned = false): Promise<void> {
  setTimeout(() => process.exit(0), EXIT_GRACE_MS);
  await (await loading)?.close(orphaned).catch(() => undefined);
  server.tryShutdown(() => process.exit(0));
  // The CLI may keep its connection open; the replies need only a moment to go out.
  setTimeout(() => process.exit(0), 50);
}

function main(): void {
  usePlainStructs();
  const server = new Server({ "grpc.max_receive_message_length": MAX_MESSAGE_BYTES });
  server.addService(ResourceProviderService, handlers as IResourceProviderServer);
  server.bindAsync("127.0.0.1:0", ServerCredentials.createInsecure(), (error, port) => {
    if (error) throw error;
    process.stdout.write(`${port}\n`);
  });

  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => void leave(server));
  const parent = process.ppid;
  setInterval(() => process.ppid !== parent && void leave(server, true), 1000).unref();
}

main();
