import * as pb from "@pulumi/pulumi/proto/provider_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import type { NamingRequest } from "../lifecycle/references/naming";
import { parsePath } from "../lifecycle/values/paths";
import { bookkeepingOf, STATE_KEY } from "../lifecycle/values/stored";
import { hasUnknown } from "../lifecycle/values/values";
import { callOf, resourceOf, storedIn } from "./calls";
import { diffResponse } from "./diff-response";
import { checkFailures, InitFailed } from "./failures";
import { Imports } from "./imports";
import { Replacements } from "./replacements";
import { Secrets } from "./secrets";
import type { Call, Session } from "./session";
import { parseUrn } from "./tokens";
import { decode, decodeJson, encode, type Decoded } from "./wire";
import * as operations from "../lifecycle/operations";

function namingOf(request: pb.CheckRequest): NamingRequest {
  const { Mode } = pb.CheckRequest.AutonamingOptions;
  const options = request.getAutonaming();
  const name = options?.getProposedName();
  return {
    logicalName: parseUrn(request.getUrn()).name,
    identity: request.getUrn(),
    seed: request.getRandomseed_asU8(),
    proposed: name ? { name, exact: options?.getMode() === Mode.ENFORCE } : undefined,
    disabled: options?.getMode() === Mode.DISABLE,
  };
}

/** A default provider's name changes with the package's version. */
function isSameProvider(reference = "", urn = ""): boolean {
  const unversioned = (text: string): string => text.replace(/::default_[\w.-]*$/, "::default");
  return unversioned(reference.slice(0, reference.lastIndexOf("::"))) === unversioned(urn);
}

function configured(operation: operations.Operation | undefined): operations.Operation {
  if (!operation) throw new Error("The provider's configuration is not known yet.");
  return operation;
}

/** The resource half of Pulumi's provider protocol, in terms of the lifecycle's operations. */
export class ResourceCalls {
  /** The CLI calls Diff after Check for a program's inputs, and after Read to display a refresh. */
  private readonly checked = new Set<string>();

  private readonly imports = new Imports();
  private readonly replacements: Replacements;
  private engineCheck: Promise<void> | undefined;
  private hasWarnedOfState = false;

  constructor(private readonly session: Session) {
    this.replacements = new Replacements(session);
  }

  private get refreshFirst(): boolean {
    return this.session.configuration.refreshBeforeUpdate;
  }

  async check(request: pb.CheckRequest): Promise<pb.CheckResponse> {
    const news = decode(request.getNews());
    const { urn, resource, secrets } = callOf(request.getUrn(), 0, news);
    this.checked.add(urn);
    const olds = decode(request.getOlds()).values;
    const { inputs, problems } = await operations.check(resource, news.values, olds, namingOf(request));
    if (problems.length === 0 && Object.keys(olds).length === 0)
      await this.replacements.afterFreshCheck(urn, news, inputs);
    return new pb.CheckResponse()
      .setInputs(encode(inputs, secrets.asGiven))
      .setFailuresList(checkFailures(problems, secrets));
  }

  async diff(request: pb.DiffRequest): Promise<pb.DiffResponse> {
    const [news, olds, outputs] = [
      decode(request.getNews()),
      decode(request.getOldInputs()),
      decode(request.getOlds()),
    ];
    const call = callOf(request.getUrn(), 0, news, olds);
    const { urn, resource } = call;
    const stored = { id: request.getId(), inputs: olds.values, state: outputs.values };
    const change = { stored, inputs: news.values, ignored: request.getIgnorechangesList().map(parsePath) };
    this.session.manages(urn, stored.id);
    const fromProgram = this.checked.has(urn);
    const difference = await this.session.perform(call, (operation) =>
      operations.diff(resource, operation, { ...change, fromProgram }),
    );
    if (fromProgram) {
      difference.isDue ||=
        this.imports.needsUpdate(urn, resource, stored, news.values) ||
        new Secrets(resource.shape, news).areExposedIn(outputs);
      this.replacements.afterDiff(urn, stored, difference);
    } else if (hasUnknown(news.values)) {
      await this.replacements.afterDependentDiff(call, change, difference);
    }
    return diffResponse(difference);
  }

  async create(request: pb.CreateRequest): Promise<pb.CreateResponse> {
    const news = decode(request.getProperties());
    const call = callOf(request.getUrn(), request.getTimeout(), news);
    const { id, state } = await this.write(call, news, async (operation) => {
      if (operation) await this.requireStacksEngine(operation);
      if (!request.getPreview()) return operations.create(call.resource, configured(operation), news.values);
      if (!this.checked.has(call.urn)) this.replacements.refuseUnchecked(call.urn);
      const doubt = this.replacements.doubtAbout(call.urn);
      if (doubt) operation?.warn(doubt);
      return { id: "", state: await operations.previewCreate(call.resource, operation, news.values) };
    });
    return new pb.CreateResponse()
      .setId(id)
      .setProperties(encode(state, call.secrets.anyOrder))
      .setRefreshBeforeUpdate(this.refreshFirst);
  }

  async update(request: pb.UpdateRequest): Promise<pb.UpdateResponse> {
    const [news, olds] = [decode(request.getNews()), decode(request.getOldInputs())];
    const call = callOf(request.getUrn(), request.getTimeout(), news, olds);
    const stored = { id: request.getId(), inputs: olds.values, state: decode(request.getOlds()).values };
    const change = { stored, inputs: news.values, ignored: request.getIgnorechangesList().map(parsePath) };
    const state = await this.write(call, news, (operation) =>
      request.getPreview()
        ? operations.previewUpdate(call.resource, operation, change)
        : operations.update(call.resource, configured(operation), change),
    );
    return new pb.UpdateResponse()
      .setProperties(encode(state, call.secrets.anyOrder))
      .setRefreshBeforeUpdate(this.refreshFirst);
  }

  async read(request: pb.ReadRequest): Promise<pb.ReadResponse> {
    const [inputs, state] = [decode(request.getInputs()), decode(request.getProperties())];
    let call = callOf(request.getUrn(), request.getTimeout(), inputs);
    const { urn, resource } = call;
    const stored = { id: request.getId(), inputs: inputs.values, state: state.values };
    const isRefresh = STATE_KEY in state.values;
    this.checked.delete(urn);
    const found = await this.session.perform(call, async (operation) => {
      if (!operation) return stored;
      // What a `get` has read has no inputs, and wants every value.
      if (isRefresh && Object.keys(inputs.values).length > 0) return operations.refresh(resource, operation, stored);
      if (isRefresh) await operations.requireOwnEngine(resource, operation, stored, { mayMove: true });
      const isImport = !isRefresh && !request.hasInputs();
      if (isImport) await this.requireStacksEngine(operation);
      const adopted = await operations.adopt(resource, operation, stored.id);
      if (!adopted || isRefresh) return adopted;
      operation.run.custody.note({ resource: resource.name, id: adopted.id, identity: urn, verb: "read" });
      if (!isImport) return adopted;
      this.imports.note(urn, stored.id);
      const sealed = await this.session.state?.current(urn);
      const entry = sealed?.id === adopted.id && (await this.session.state?.inClear(sealed));
      if (!entry) return adopted;
      // A second import of the same object must not forget what only the state knows of it.
      call = callOf(urn, 0, decodeJson(entry.inputs));
      return operations.refresh(resource, operation, storedIn(entry));
    });
    if (!found) return new pb.ReadResponse();
    return new pb.ReadResponse()
      .setId(found.id)
      .setInputs(encode(found.inputs, call.secrets.anyOrder))
      .setProperties(encode(found.state, call.secrets.anyOrder))
      .setRefreshBeforeUpdate(this.refreshFirst);
  }

  async delete(request: pb.DeleteRequest): Promise<Empty> {
    const inputs = decode(request.getOldInputs());
    const call = callOf(request.getUrn(), request.getTimeout(), inputs);
    const stored = { id: request.getId(), inputs: inputs.values, state: decode(request.getProperties()).values };
    this.session.manages(call.urn, stored.id, { deleting: true });
    await this.session.perform(call, async (operation) => {
      await this.warnIfStateIsUnread(configured(operation));
      await operations.remove(call.resource, configured(operation), stored);
    });
    return new Empty();
  }

  private async warnIfStateIsUnread({ warn }: operations.Operation): Promise<void> {
    const { state } = this.session;
    if (!state || (await state.entries()) || this.hasWarnedOfState) return;
    this.hasWarnedOfState = true;
    warn(
      `The provider cannot read the stack's state, and so cannot spare what a resource outside this run holds. ${state.problem}`,
    );
  }

  /** A new resource names no engine, so one that the same provider already has speaks for it. */
  private requireStacksEngine(operation: operations.Operation): Promise<void> {
    const { state, surroundings } = this.session;
    const check = async (): Promise<void> => {
      const stamped = (await state?.entries())?.find(
        (entry) => isSameProvider(entry.provider, surroundings.urn) && bookkeepingOf(storedIn(entry).state).engine,
      );
      if (stamped)
        await operations.requireOwnEngine(resourceOf(stamped.urn), operation, storedIn(stamped), { mayMove: true });
    };
    return (this.engineCheck ??= check());
  }

  private async write<Result>(
    call: Call,
    inputs: Decoded,
    work: (operation: operations.Operation | undefined) => Promise<Result>,
  ): Promise<Result> {
    try {
      return await this.session.perform(call, work);
    } catch (error) {
      if (!(error instanceof operations.PartialFailure)) throw error;
      const detail = new pb.ErrorResourceInitFailed()
        .setId(error.id)
        .setProperties(encode(error.state, call.secrets.anyOrder))
        .setInputs(encode(inputs.values, call.secrets.asGiven))
        .setReasonsList([error.message])
        .setRefreshBeforeUpdate(this.refreshFirst);
      throw new InitFailed(detail);
    }
  }
}
