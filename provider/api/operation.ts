import type { Action, StructName, Structs } from "../../model";
import type {
  Accepted,
  ActionOptions,
  AddOptions,
  Api,
  Engine,
  EngineVersion,
  Installation,
  ListOptions,
  ReadOptions,
  Reply,
  WaitOptions,
  WriteOptions,
} from "./engine";
import { explain } from "./events";
import type { EngineProfile } from "./http/discovery";
import { persist } from "./http/retry";
import type { Session } from "./http/session";
import type { JobWatch } from "./jobs";
import type { Scope } from "./scope";
import { searchByName } from "./search";
import type { NetworkSettings } from "./settings";
import type { SharedReads } from "./shared-reads";
import { supports } from "./versions";
import { waitFor } from "./waiting";
import { decode } from "./xml/codec";

/** What the operations of one connection share. */
export interface Shared {
  session: Session;
  network: NetworkSettings;
  reads: SharedReads;
  jobs: JobWatch;
  /** Only after the login, which finds the engine's version. */
  apiFor: (scope: Scope) => Api;
}

export class Operation implements Engine {
  readonly signal: AbortSignal;
  readonly network: NetworkSettings;
  /** Only the read that opens an operation waits for company. Later ones are in step with theirs already. */
  private opening = true;

  constructor(
    private readonly shared: Shared,
    private readonly scope: Scope,
  ) {
    this.signal = scope.signal;
    this.network = shared.network;
  }

  async version(): Promise<EngineVersion> {
    return (await this.profile()).version;
  }

  async installation(): Promise<Installation> {
    return (await this.profile()).installation;
  }

  async get<Type extends StructName>(type: Type, path: string, options?: ReadOptions): Promise<Structs[Type]> {
    return (await this.api()).get(type, path, options);
  }

  async find<Type extends StructName>(
    type: Type,
    path: string,
    options: ReadOptions = {},
  ): Promise<Structs[Type] | undefined> {
    const patient = this.opening;
    const { version } = await this.profile();
    const shared = supports(version, "follow") && this.shared.reads.find(path, options, this.scope, patient);
    if (!shared) return (await this.api()).find(type, path, options);
    this.opening = false;
    const document = await shared;
    return document && decode(type, document);
  }

  async list<Type extends StructName>(type: Type, path: string, options?: ListOptions): Promise<Structs[Type][]> {
    return (await this.api()).list(type, path, options);
  }

  async named<Type extends StructName>(
    type: Type,
    path: string,
    name: string,
    options?: ReadOptions,
  ): Promise<Structs[Type][]> {
    const candidates = await this.list(type, path, { ...options, search: searchByName(path, name) });
    return candidates.filter((one) => ("name" in one && one.name === name) || ("alias" in one && one.alias === name));
  }

  async add<Type extends StructName>(
    type: Type,
    path: string,
    body: Structs[Type],
    options: AddOptions<Structs[Type]>,
  ): Promise<Reply<Structs[Type]>> {
    return (await this.writer()).add(type, path, body, options);
  }

  async update<Type extends StructName>(
    type: Type,
    path: string,
    body: Structs[Type],
    options: WriteOptions,
  ): Promise<Reply<Structs[Type]>> {
    return (await this.writer()).update(type, path, body, options);
  }

  async remove(path: string, options: WriteOptions): Promise<Accepted> {
    return (await this.writer()).remove(path, options);
  }

  async act(path: string, body: Action, options: ActionOptions): Promise<Reply<Action>> {
    return (await this.writer()).act(path, body, options);
  }

  waitFor<Result>(probe: () => Promise<Result | undefined | false>, options: WaitOptions): Promise<Result> {
    this.opening = false;
    const hasFailed = async ({ correlationId }: Accepted): Promise<boolean> => {
      await this.profile();
      return this.shared.jobs.hasFailed(correlationId, this.scope);
    };
    return waitFor({ scope: this.scope, hasFailed, explain: (request) => this.explain(request) }, probe, options);
  }

  async explain(subject: Accepted | { search: string }): Promise<string[]> {
    const texts = await explain(await this.api(), subject);
    return texts.map((text) => this.shared.session.secrets.hide(text));
  }

  status(message: string): void {
    this.scope.status(message);
  }

  warn(message: string): void {
    this.scope.warn(message);
  }

  detached(timeoutMs: number): Engine {
    return new Operation(this.shared, this.scope.detached(timeoutMs));
  }

  private async profile(): Promise<EngineProfile> {
    const { session } = this.shared;
    const attempt = (): Promise<EngineProfile> => session.open(this.scope);
    return session.profile ?? persist(session, this.scope, { doing: "connecting to the engine", attempt });
  }

  private async api(): Promise<Api> {
    await this.profile();
    return this.shared.apiFor(this.scope);
  }

  private writer(): Promise<Api> {
    this.opening = false;
    return this.api();
  }
}
