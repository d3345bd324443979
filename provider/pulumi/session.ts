import { createHash } from "node:crypto";
import { connect, type Connection } from "../api";
import type { Configuration } from "../lifecycle/definitions/configuration";
import { messageOf } from "../lifecycle/errors";
import type { Operation } from "../lifecycle/operations";
import { Run } from "../lifecycle/ordering/run";
import { MOVE_VARIABLE } from "./front-end";
import type { Level, Log } from "./host";
import { Intents } from "./intents";
import { Journal } from "./journal";
import { runningCli } from "./running-cli";
import type { Secrets } from "./secrets";
import { StackState } from "./stack-state";
import { parseUrn } from "./tokens";

export interface Call {
  urn: string;
  secrets: Secrets;
  timeoutMs: number;
}

/** What is known of the run besides the settings. */
export interface Surroundings {
  /** Where the CLI listens. Without it, this process is the whole run, and no state is read. */
  cliAddress?: string;
  /** The provider's own. */
  urn?: string;
  isAddressSecret?: boolean;
}

const REPLACEMENT_NOTE =
  " (but not while the state holds the object that this one replaces: if a run that was cut short left it, remove it)";

function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** One configured provider: its connection, and the calls that are under way. */
export class Session {
  readonly state: StackState | undefined;
  readonly run: Run;
  private readonly journal: Journal;
  private readonly cancellation = new AbortController();
  private readonly calls = new Set<Promise<unknown>>();
  private readonly intents: Intents;
  /** The resources that the state holds, for which a create is a replacement. */
  private readonly held = new Set<string>();
  private connection: Connection | undefined;

  constructor(
    readonly configuration: Configuration,
    private readonly log: Log,
    private readonly env: NodeJS.ProcessEnv,
    readonly surroundings: Surroundings = {},
  ) {
    this.intents = new Intents(env);
    const state = (this.state = surroundings.cliAddress ? new StackState(env) : undefined);
    const journal = (this.journal = new Journal(env, surroundings.cliAddress));
    this.run = new Run({
      holders: async () => state?.holders(),
      isPartial: state && runningCli().isTargeted,
      add: (claim) => journal.add(claim),
      claims: () => journal.claims(),
    });
  }

  /** Runs `work` with no operation while the configuration is unknown. No secret gets into its logs or its error. */
  async perform<Result>(call: Call, work: (operation: Operation | undefined) => Promise<Result>): Promise<Result> {
    let logged = Promise.resolve();
    const say =
      (level: Level) =>
      (message: string): void => {
        logged = logged.then(() => this.log(level, call.urn, call.secrets.hide(message)));
      };
    this.state?.learn(call.urn);
    const result = work(this.operation(call, say));
    this.calls.add(result);
    try {
      return await result;
    } catch (error) {
      if (error instanceof Error)
        Object.defineProperty(error, "message", { value: call.secrets.hide(messageOf(error)) });
      throw error;
    } finally {
      this.calls.delete(result);
      await logged;
    }
  }

  /** The CLI has shown that its state holds this object. */
  manages(urn: string, id: string, { deleting = false } = {}): void {
    if (deleting) this.held.delete(urn);
    else this.held.add(urn);
    const connection = this.connected();
    if (connection) this.intents.noteManaged(connection.settings.origin, urn, id);
  }

  cancel(): void {
    this.cancellation.abort();
  }

  /** `orphaned` says that the CLI has died, perhaps before it saved its state. */
  async close(orphaned = false): Promise<void> {
    this.cancel();
    if (!orphaned) this.intents.dropEnded();
    await Promise.allSettled(this.calls);
    this.journal.close();
    await this.connection?.close();
  }

  private connected(): Connection | undefined {
    const settings = this.configuration.connection;
    return settings && (this.connection ??= connect(settings, this.env));
  }

  private operation({ urn, timeoutMs }: Call, say: (level: Level) => (message: string) => void): Operation | undefined {
    const connection = this.connected();
    if (!connection) return undefined;
    const onDebug = this.env.OVIRT_DEBUG ? say("debug") : undefined;
    const { token, name } = parseUrn(urn);
    const { origin, username } = connection.settings;
    return {
      engine: connection.operation({
        signal: this.cancellation.signal,
        timeoutMs,
        onStatus: say("status"),
        onWarning: say("warning"),
        onDebug,
      }),
      run: this.run,
      origin: this.intents.originOf(origin, urn),
      connection: {
        address: this.surroundings.isAddressSecret ? undefined : new URL(origin).host,
        login: username && createHash("sha256").update(username).digest("hex").slice(0, 8),
        movesFrom: this.env[MOVE_VARIABLE]?.trim(),
      },
      warn: say("warning"),
      inform: say("info"),
      importCommand: (id) =>
        ["pulumi", "import", token, name, id].map(shellWord).join(" ") + (this.held.has(urn) ? REPLACEMENT_NOTE : ""),
    };
  }
}
