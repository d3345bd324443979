import * as pb from "@pulumi/pulumi/proto/provider_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import { useFrontEnd } from "../front-end";
import { formatPath } from "../lifecycle/values/paths";
import { checkConfig, configurationIn, diffConfig } from "./config-calls";
import { PULUMI } from "./front-end";
import type { Log } from "./host";
import { invoke } from "./invoke";
import { pluginSearchPath, withCaFileLocated } from "./project-folders";
import { ResourceCalls } from "./resource-calls";
import { Session } from "./session";
import { STORED_SETTINGS_ADVICE, withStoredSettingsAdvice } from "./stored-settings";
import { decode } from "./wire";

/** Pulumi's provider protocol, a method a call. It connects to the engine only when a call needs it. */
export class Provider {
  private configured: { session: Session; calls: ResourceCalls } | undefined;
  /** The CLI checks a program's settings before it configures with them, and never those from the state. */
  private hasStoredSettings = true;

  constructor(
    private readonly log: Log,
    private readonly env: NodeJS.ProcessEnv = process.env,
    /** Where the CLI listens, once it has said so. */
    private readonly cliAddress: () => string | undefined = () => undefined,
  ) {
    useFrontEnd(PULUMI);
  }

  readonly diffConfig = diffConfig;

  checkConfig(request: pb.CheckRequest): pb.CheckResponse {
    this.hasStoredSettings = false;
    return checkConfig(request);
  }

  configure(request: pb.ConfigureRequest): pb.ConfigureResponse {
    const { values, secrets } = decode(request.getArgs());
    const configuration = configurationIn(values);
    const [problem] = configuration.problems;
    const advice = this.hasStoredSettings ? `\n${STORED_SETTINGS_ADVICE}` : "";
    if (problem) throw new Error(`${formatPath(problem.path)}: ${problem.reason}${advice}`);
    const session = new Session(configuration, this.log, withCaFileLocated(this.env, pluginSearchPath(this.env)), {
      cliAddress: this.cliAddress(),
      urn: request.getUrn(),
      isAddressSecret: secrets.some(([name]) => name === "url"),
    });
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

  /** A call's error as the user should see it. */
  explained(error: unknown): unknown {
    return this.hasStoredSettings ? withStoredSettingsAdvice(error) : error;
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
