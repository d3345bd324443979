/**
 * Drives the provider in this process with the calls, and in the order, that the Pulumi CLI uses. It is for the many
 * tests where the CLI itself is not the point; `stack.ts` runs the real one. It knows one resource at a time and
 * none of the options that replace, keep or import, so what is replaced or deleted is tested in tests/data-safety.
 */
import * as pb from "@pulumi/pulumi/proto/provider_pb";
import { Struct } from "google-protobuf/google/protobuf/struct_pb";
import { parsePath, valueAt } from "../../provider/lifecycle/values/paths";
import { InitFailed } from "../../provider/pulumi/failures";
import { Provider } from "../../provider/pulumi/provider";

// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Json = any;

const SIGNATURE = "4dabf18193072939515e22adb298388d";
/** An input whose value a preview does not know. */
export const UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";
export const secret = (value: Json) => ({ [SIGNATURE]: "1b47061264138c4ac30d75fd1eb44270", value });

const struct = (json: Json) => Struct.fromJavaScript(JSON.parse(JSON.stringify(json ?? {})));

/** Without the secret wrappers; with `hidden`, without the secrets. */
export function plain(json: Json, hidden = false): Json {
  if (typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map((item) => plain(item, hidden));
  if (SIGNATURE in json) return hidden ? "[secret]" : plain(json.value);
  return Object.fromEntries(Object.entries(json).map(([name, value]) => [name, plain(value, hidden)]));
}

export interface Plan {
  op: "same" | "create" | "update" | "replace";
  /** The paths of the detailed diff. */
  paths: string[];
  outputs: Json;
}

export interface Options {
  ignoreChanges?: string[];
  timeoutSeconds?: number;
}

export interface State {
  id: string;
  inputs: Json;
  outputs: Json;
  failed?: boolean;
}

/** A stack. Each call is a run of its own with a new provider, unless it is made within `together`. */
export class Driver {
  /** Every line that the provider showed, as `warning: …`. */
  readonly logs: string[] = [];
  private shared: Provider | undefined;
  private readonly open = new Set<Provider>();

  constructor(
    readonly env: Record<string, string>,
    readonly config: Json = {},
  ) {}

  resource(type: string, name = type.toLowerCase()) {
    return new Managed(this, type, name);
  }

  async create(type: string, name: string, inputs: Json, options?: Options) {
    const resource = this.resource(type, name);
    await resource.up(inputs, options);
    return resource;
  }

  invoke(name: string, args: Json = {}): Promise<Json> {
    return this.run(async (provider) => {
      const response = await provider.invoke(
        new pb.InvokeRequest().setTok(`ovirt:index:${name}`).setArgs(struct(args)),
      );
      throwFailures(response.getFailuresList());
      return plain(response.getReturn()?.toJavaScript());
    });
  }

  /** One run for all that `work` does, as for the resources of one program. */
  together<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.shared) return work();
    return this.run(async (provider) => {
      this.shared = provider;
      return work().finally(() => (this.shared = undefined));
    });
  }

  /** As Ctrl-C does. */
  cancel() {
    for (const provider of this.open) provider.cancel();
  }

  async run<Result>(work: (provider: Provider) => Promise<Result>): Promise<Result> {
    if (this.shared) return work(this.shared);
    const provider = new Provider(
      async (level, _urn, message) => void this.logs.push(`${level}: ${message}`),
      this.env,
    );
    provider.configure(new pb.ConfigureRequest().setArgs(struct(this.config)));
    this.open.add(provider);
    try {
      return await work(provider);
    } finally {
      this.open.delete(provider);
      await provider.close();
    }
  }
}

function throwFailures(failures: pb.CheckFailure[]) {
  if (failures.length > 0)
    throw new Error(failures.map((it) => [it.getProperty(), it.getReason()].filter(Boolean).join(": ")).join("\n"));
}

/** The CLI puts the stored value in the place of an ignored one, if what holds it is there on both sides. */
function ignoring(declared: Json, stored: Json, { ignoreChanges = [] }: Options) {
  const inputs = structuredClone(declared);
  for (const path of ignoreChanges.map(parsePath)) {
    const holder: Json = valueAt(inputs, path.slice(0, -1));
    if (holder && valueAt(stored, path.slice(0, -1))) holder[path.at(-1)!] = valueAt(stored, path);
  }
  return inputs;
}

/** One resource of a stack, with its state. */
export class Managed {
  state: State | undefined;
  private readonly urn: string;

  constructor(
    private readonly driver: Driver,
    readonly type: string,
    name: string,
  ) {
    this.urn = `urn:pulumi:test::test::ovirt:index:${type}::${name}`;
  }

  get id(): string {
    if (!this.state) throw new Error(`${this.urn} is not in the state.`);
    return this.state.id;
  }

  get outputs(): Json {
    return plain(this.state?.outputs);
  }

  /** What a program generated from the state would declare. */
  get inputs(): Json {
    return Object.fromEntries(Object.entries(plain(this.state?.inputs)).filter(([name]) => !name.startsWith("__")));
  }

  preview(inputs: Json, options: Options = {}) {
    return this.driver.run((provider) => this.deploy(provider, inputs, options, true));
  }

  /** With no preview first, as `up --skip-preview`. */
  up(inputs: Json, options: Options = {}) {
    return this.driver.run((provider) => this.deploy(provider, inputs, options, false));
  }

  /** The paths that drifted, or `["(deleted)"]`. */
  refresh(): Promise<string[]> {
    return this.driver.run(async (provider) => {
      const before = this.state!;
      this.state = await this.read(
        provider,
        new pb.ReadRequest().setId(before.id).setInputs(struct(before.inputs)).setProperties(struct(before.outputs)),
      );
      return this.state ? (await this.diff(provider, before.inputs, {})).paths : ["(deleted)"];
    });
  }

  async import(id: string) {
    this.state = await this.driver.run((provider) => this.read(provider, new pb.ReadRequest().setId(id)));
    if (!this.state) throw new Error(`resource '${id}' does not exist`);
    return this;
  }

  async destroy(options: Options = {}) {
    if (this.state) await this.driver.run((provider) => this.delete(provider, this.state!, options));
    this.state = undefined;
  }

  private async read(provider: Provider, request: pb.ReadRequest): Promise<State | undefined> {
    const response = await provider.resources.read(request.setUrn(this.urn));
    if (!response.getId()) return undefined;
    return {
      id: response.getId(),
      inputs: response.getInputs()?.toJavaScript(),
      outputs: response.getProperties()?.toJavaScript(),
    };
  }

  private async check(provider: Provider, news: Json, olds?: Json) {
    const response = await provider.resources.check(
      new pb.CheckRequest().setUrn(this.urn).setNews(struct(news)).setOlds(struct(olds)),
    );
    throwFailures(response.getFailuresList());
    return response.getInputs()?.toJavaScript();
  }

  private change<Request extends pb.DiffRequest | pb.UpdateRequest>(request: Request, news: Json, options: Options) {
    const { id, inputs, outputs } = this.state!;
    request.setUrn(this.urn).setId(id).setOlds(struct(outputs)).setOldInputs(struct(inputs)).setNews(struct(news));
    request.setIgnorechangesList(options.ignoreChanges ?? []);
    return request;
  }

  private async diff(provider: Provider, news: Json, options: Options) {
    const response = await provider.resources.diff(this.change(new pb.DiffRequest(), news, options));
    const changed = response.getChanges() === pb.DiffResponse.DiffChanges.DIFF_SOME || this.state?.failed;
    const op: Plan["op"] = response.getReplacesList().length > 0 ? "replace" : changed ? "update" : "same";
    return {
      op,
      paths: [...response.getDetaileddiffMap().keys()].sort(),
      deleteFirst: op === "replace" && response.getDeletebeforereplace(),
    };
  }

  private delete(provider: Provider, { id, inputs, outputs }: State, options: Options) {
    const request = new pb.DeleteRequest()
      .setUrn(this.urn)
      .setId(id)
      .setOldInputs(struct(inputs))
      .setProperties(struct(outputs));
    return provider.resources.delete(request.setTimeout(options.timeoutSeconds ?? 0));
  }

  private async deploy(provider: Provider, declared: Json, options: Options, preview: boolean): Promise<Plan> {
    const old = this.state;
    let inputs = await this.check(provider, old ? ignoring(declared, old.inputs, options) : declared, old?.inputs);
    const { op, paths, deleteFirst } = old
      ? await this.diff(provider, inputs, options)
      : { op: "create" as const, paths: [], deleteFirst: false };
    if (old && op === "same") {
      if (!preview) this.state = { ...old, inputs };
      return { op, paths, outputs: this.outputs };
    }
    if (op === "replace") inputs = await this.check(provider, declared);
    if (old && deleteFirst && !preview) {
      await this.delete(provider, old, options);
      this.state = undefined;
    }
    const timeout = options.timeoutSeconds ?? 0;
    try {
      const response =
        op === "update"
          ? await provider.resources.update(
              this.change(new pb.UpdateRequest(), inputs, options).setPreview(preview).setTimeout(timeout),
            )
          : await provider.resources.create(
              new pb.CreateRequest()
                .setUrn(this.urn)
                .setProperties(struct(inputs))
                .setPreview(preview)
                .setTimeout(timeout),
            );
      const outputs = response.getProperties()?.toJavaScript();
      if (!preview)
        this.state = { id: response instanceof pb.CreateResponse ? response.getId() : old!.id, inputs, outputs };
      if (old && op === "replace" && !deleteFirst && !preview) await this.delete(provider, old, options);
      return { op, paths, outputs: plain(outputs) };
    } catch (error) {
      if (error instanceof InitFailed) {
        // After a failed update the CLI keeps the old inputs.
        const outputs = error.detail.getProperties()?.toJavaScript();
        this.state = {
          id: error.detail.getId(),
          inputs: op === "update" ? old!.inputs : inputs,
          outputs,
          failed: true,
        };
      }
      throw error;
    }
  }
}

/** Neither a refresh nor a preview of these inputs shows anything. */
export async function expectSettled(resource: Managed, inputs: Json) {
  expect(await resource.refresh()).toEqual([]);
  expect(await resource.preview(inputs)).toMatchObject({ op: "same", paths: [] });
}
