/** The floor: a plugin that keeps what it is given and does nothing. A create takes `FLOOR_CREATE_MS`. */
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Server, ServerCredentials, type handleUnaryCall } from "@grpc/grpc-js";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { ResourceProviderService, type IResourceProviderServer } from "@pulumi/pulumi/proto/provider_grpc_pb";
import * as pb from "@pulumi/pulumi/proto/provider_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import { VERSION } from "../../provider/version";

const CREATE_MS = Number(process.env.FLOOR_CREATE_MS ?? 0);

function unary<Request, Response>(
  answer: (request: Request) => Response | Promise<Response>,
): handleUnaryCall<Request, Response> {
  return async ({ request }, respond) => respond(null, await answer(request));
}

const same = (): pb.DiffResponse => new pb.DiffResponse().setChanges(pb.DiffResponse.DiffChanges.DIFF_NONE);

const handlers: Partial<IResourceProviderServer> = {
  getPluginInfo: unary(() => new PluginInfo().setVersion(VERSION)),
  getSchema: unary(() => new pb.GetSchemaResponse().setSchema(readFileSync(process.env.FLOOR_SCHEMA ?? "", "utf8"))),
  checkConfig: unary((request) => new pb.CheckResponse().setInputs(request.getNews())),
  diffConfig: unary(same),
  configure: unary(() => new pb.ConfigureResponse().setAcceptsecrets(true).setSupportspreview(true)),
  check: unary((request) => new pb.CheckResponse().setInputs(request.getNews())),
  diff: unary(same),
  create: unary(async (request) => {
    if (CREATE_MS > 0) await sleep(CREATE_MS);
    return new pb.CreateResponse().setId(randomUUID()).setProperties(request.getProperties());
  }),
  read: unary((request) =>
    new pb.ReadResponse().setId(request.getId()).setInputs(request.getInputs()).setProperties(request.getProperties()),
  ),
  delete: unary(() => new Empty()),
  cancel: unary(() => new Empty()),
};

const server = new Server();
server.addService(ResourceProviderService, handlers as IResourceProviderServer);
server.bindAsync("127.0.0.1:0", ServerCredentials.createInsecure(), (_, port) => console.log(port));
process.on("SIGINT", () => process.exit(0));
