import type { Action, StructName, Structs } from "../../model";
import type { NetworkSettings, ResolvedSettings } from "./settings";

export interface EngineVersion {
  major: number;
  minor: number;
  build: number;
  /** As the engine spells it, for messages. */
  text: string;
}

/** What tells one installation from another. Engines from 4.4.3 show `instanceId`, and to administrators only. */
export interface Installation {
  instanceId?: string;
  /** The engine's own id for whoever is logged in. Each installation makes these up for itself. */
  userId?: string;
}

export type Query = Record<string, string | number | boolean | undefined>;

export interface ReadOptions {
  /** Sub-collections to embed, such as `nics` or `disk_attachments.disk`. An unset link fails the whole read. */
  follow?: readonly string[];
  /** Costly: the engine builds an OVF for each VM. */
  allContent?: boolean;
  query?: Query;
}

export interface ListOptions extends ReadOptions {
  /** The engine's search syntax, sent as it is. Never build it from a user's name: use `named`. */
  search?: string;
  /** Without it, the whole list is read. */
  max?: number;
}

export interface WriteOptions {
  /** What the call does, for logs, status lines and errors: "attaching disk pgdata". */
  doing: string;
  query?: Query;
  /** Refusals to retry besides the ones that are always transient, where the caller knows that they will pass. */
  retryOn?: RegExp;
}

export interface AddOptions<Entity> extends WriteOptions {
  /** Finds the object after a lost reply. The request is sent again only if this finds nothing. */
  lookUp: () => Promise<Entity | undefined>;
}

export interface ActionOptions extends WriteOptions {
  /** Tells, after a lost reply, whether the action ran. Leave it out only where repeating the action is harmless. */
  tookEffect?: () => Promise<boolean>;
}

/** A request that the engine accepted. Its work may still be going on, and may still fail. */
export interface Accepted {
  correlationId: string;
}

export interface Reply<Body> extends Accepted {
  body: Body;
}

export interface WaitOptions {
  /** What is awaited, for the status line and the timeout's error: "waiting for host node1 to come up". */
  doing: string;
  /** The request that started the work. If its job fails, the wait ends at once with the engine's event text. */
  after?: Accepted;
  /** A limit for this wait alone, within the operation's deadline. Passing it throws `WaitTimeout`. */
  timeoutMs?: number;
}

/**
 * The engine, as one operation sees it: every call obeys that operation's cancellation and deadline.
 * Paths are relative to the API root, such as `vms/123/nics`. Bodies and replies are always API v4 values.
 */
export interface Engine {
  readonly signal: AbortSignal;
  /** The CA and proxy settings, for `createDispatcher`. */
  readonly network: NetworkSettings;

  version(): Promise<EngineVersion>;

  installation(): Promise<Installation>;

  get<Type extends StructName>(type: Type, path: string, options?: ReadOptions): Promise<Structs[Type]>;

  /**
   * Like `get`, but undefined on the engine's own word that the object is gone.
   * Reads of VMs, disks, hosts and templates that wait together share one request.
   */
  find<Type extends StructName>(type: Type, path: string, options?: ReadOptions): Promise<Structs[Type] | undefined>;

  list<Type extends StructName>(type: Type, path: string, options?: ListOptions): Promise<Structs[Type][]>;

  /** The objects of a collection with exactly this name. The name never acts as search syntax. */
  named<Type extends StructName>(
    type: Type,
    path: string,
    name: string,
    options?: ReadOptions,
  ): Promise<Structs[Type][]>;

  add<Type extends StructName>(
    type: Type,
    path: string,
    body: Structs[Type],
    options: AddOptions<Structs[Type]>,
  ): Promise<Reply<Structs[Type]>>;

  update<Type extends StructName>(
    type: Type,
    path: string,
    body: Structs[Type],
    options: WriteOptions,
  ): Promise<Reply<Structs[Type]>>;

  /** Succeeds if the object is already gone. */
  remove(path: string, options: WriteOptions): Promise<Accepted>;

  /** `path` ends in the action's name, such as `vms/123/start`. */
  act(path: string, body: Action, options: ActionOptions): Promise<Reply<Action>>;

  /** Polls until `probe` gives something other than undefined or false. A probe ends the wait early by throwing. */
  waitFor<Result>(probe: () => Promise<Result | undefined | false>, options: WaitOptions): Promise<Result>;

  /** The texts of the latest error and warning events of a request or of a search such as `vm.name=db`, newest first. */
  explain(subject: Accepted | { search: string }): Promise<string[]>;

  /** Shows a live status line. */
  status(message: string): void;

  /** Shows a warning that stays. */
  warn(message: string): void;

  /** The same session and listeners, free of this operation's cancellation and deadline, for cleaning up. */
  detached(timeoutMs: number): Engine;
}

export interface OperationOptions {
  signal?: AbortSignal;
  /** How long the whole operation may take. */
  timeoutMs?: number;
  onStatus?: (message: string) => void;
  onWarning?: (message: string) => void;
  /** Gets a line for each request, free of secrets. */
  onDebug?: (message: string) => void;
}

/** One session with an engine, shared by all operations. It logs in on first use. */
export interface Connection {
  /** The settings in force, with those from the environment. */
  readonly settings: ResolvedSettings;
  operation(options?: OperationOptions): Engine;
  /** Logs out, if it logged in, and closes the sockets. */
  close(): Promise<void>;
}

/** Settings as the user typed them. `connect` fills the missing ones from the `OVIRT_*` variables. */
export interface ConnectionSettings {
  url?: string;
  username?: string;
  password?: string;
  token?: string;
  caCertificate?: string;
  caFile?: string;
  insecure?: boolean;
  /** Detected unless set. */
  apiVersion?: 3 | 4;
  /** How many requests may be under way at once. Default: 16. */
  maxConcurrentRequests?: number;
  /** The seconds of silence after which a reply counts as lost. Default: 180. */
  requestTimeout?: number;
}

/** The calls of `Engine` that map to requests. Each API version has its own implementation. */
export type Api = Pick<Engine, "get" | "find" | "list" | "add" | "update" | "remove" | "act">;
