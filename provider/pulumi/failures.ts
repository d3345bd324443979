import { Metadata, status, type StatusObject } from "@grpc/grpc-js";
import { CheckFailure, type ErrorResourceInitFailed } from "@pulumi/pulumi/proto/provider_pb";
import { Any } from "google-protobuf/google/protobuf/any_pb";
import { BinaryWriter } from "google-protobuf";
import { messageOf, type Problem } from "../lifecycle/errors";
import { formatPath } from "../lifecycle/values/paths";
import type { Secrets } from "./secrets";

/** An error that tells Pulumi to keep the object in state. */
export class InitFailed extends Error {
  constructor(readonly detail: ErrorResourceInitFailed) {
    super(detail.getReasonsList().join("; "));
  }
}

/** A `google.rpc.Status`: its code, message and details are fields 1 to 3. */
function packedStatus({ message, detail }: InitFailed): Buffer {
  const packed = new Any();
  packed.pack(detail.serializeBinary(), "pulumirpc.ErrorResourceInitFailed");
  const writer = new BinaryWriter();
  writer.writeInt32(1, status.UNKNOWN);
  writer.writeString(2, message);
  writer.writeBytes(3, packed.serializeBinary());
  return Buffer.from(writer.getResultBuffer());
}

export function grpcStatusOf(error: unknown): StatusObject {
  const metadata = new Metadata();
  if (error instanceof InitFailed) metadata.set("grpc-status-details-bin", packedStatus(error));
  return { code: status.UNKNOWN, details: messageOf(error), metadata };
}

export function checkFailures(problems: readonly Problem[], secrets: Secrets): CheckFailure[] {
  return problems.map(({ path, reason }) => {
    // The CLI prints the value of the property that a failure names, secret or not; of a nested one it prints "<nil>".
    const isNamed = path.length === 1 && !secrets.touches(path);
    const text = secrets.hide(isNamed ? reason : `${formatPath(path)}: ${reason}`);
    return new CheckFailure().setProperty(isNamed ? formatPath(path) : "").setReason(text);
  });
}
