import * as pb from "@pulumi/pulumi/proto/provider_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import { useFrontEnd } from "../front-end";
import { formatPath } from "../lifecycle/values/paths";
import { checkConfig, configurationIn, diffConfig } from "./config-calls";
import { PULUMI } from "./front-end";
import type { Log } from "./host";
import { invoke } from "./invoke";
import { ResourceCalls } from "./resource-calls";
import { Session } from "./session";
import { decode } from "./wire";

/** Pulumi's provider protocol, a method a call. It connects to the engine only when a call needs it. */
export class Provider {
  private configured: { session: Session; calls: ResourceCalls } | undefined;

  constructor(
    private readonly log: Log,
    private readonly env: NodeJS.ProcessEnv = process.env,
  ) {
    useFrontEnd(PULUMI);
  }

  readonly checkConfig = checkConfig;
  readonly diffConfig = diffConfig;

  configure(request: pb.ConfigureRequest): pb.ConfigureResponse {
    const configuration = configurationIn(decode(request.getArgs()).values);
    const [problem] = configuration.problems;
    if (problem) throw new Error(`${formatPath(problem.path)}: ${problem.reason}`);
    const session = new Session(configuration, this.log, this.env);
    this.configured = { session, calls: new ResourceCalls(session) };
    return new pb.ConfigureResponse()
      .setAcceptsecrets(true)
      .setSupportspreview(true)
      .setSupportsAutonamingConfiguration(true);
  }

  get resources(): ResourceCalls {
    return this.ready().calls;
  }

  invoke(request: pb.InvokeRequest): Promise<pb.InvokeResponse> {
    return invoke(this.ready().session, request);
  }

  cancel(): Empty {
    this.configured?.session.cancel();
    return new Empty();
  }

  async close(orphaned = false): Promise<void> {
    await this.configured?.session.close(orphaned);
  }

  private ready(): { session: Session; calls: ResourceCalls } {
    if (!this.configured) throw new Error("The provider has not been configured.");
    return this.configured;
  }
}
