import { credentials } from "@grpc/grpc-js";
import { EngineClient } from "@pulumi/pulumi/proto/engine_grpc_pb";
import { LogRequest, LogSeverity } from "@pulumi/pulumi/proto/engine_pb";

export type Level = "debug" | "status" | "info" | "warning";

/** Shows a line under a resource in the CLI. It never fails. */
export type Log = (level: Level, urn: string, message: string) => Promise<void>;

const SEVERITIES = {
  debug: LogSeverity.DEBUG,
  status: LogSeverity.INFO,
  info: LogSeverity.INFO,
  warning: LogSeverity.WARNING,
};

export function logTo(address: string): Log {
  // The CLI is always local, whatever the proxy variables say.
  const client = new EngineClient(address, credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
  return (level, urn, message) => {
    const request = new LogRequest()
      .setSeverity(SEVERITIES[level])
      .setUrn(urn)
      .setMessage(message)
      .setEphemeral(level === "status");
    return new Promise((resolve) => client.log(request, () => resolve()));
  };
}
