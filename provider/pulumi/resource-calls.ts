import * as pb from "@pulumi/pulumi/proto/provider_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import type { Resource } from "../lifecycle";
import type { NamingRequest } from "../lifecycle/references/naming";
import * as operations from "../lifecycle/operations";
import { parsePath } from "../lifecycle/values/paths";
import { STATE_KEY } from "../lifecycle/values/stored";
import { resources } from "../resources";
import { diffResponse } from "./diff-response";
import { checkFailures, InitFailed } from "./failures";
import { Secrets } from "./secrets";
import type { Call, Session } from "./session";
import { nameInToken, parseUrn } from "./tokens";
import { decode, encode, type Decoded } from "./wire";

const DEFAULT_TIMEOUT_MINUTES = 30;

function callOf(urn: string, timeoutSeconds: number, ...given: Decoded[]): Call & { resource: Resource } {
  const { token } = parseUrn(urn);
  const resource = resources.find(({ name }) => name === nameInToken(token));
  if (!resource) throw new Error(`This version of pulumi-ovirt has no resource ${token}.`);
  const { timeoutMinutes = DEFAULT_TIMEOUT_MINUTES } = resource;
  const minutes = typeof timeoutMinutes === "number" ? timeoutMinutes : timeoutMinutes(given[0]?.values ?? {});
  const timeoutMs = 1000 * (timeoutSeconds || 60 * minutes);
  return { urn, resource, timeoutMs, secrets: new Secrets(resource.shape, ...given) };
}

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

function configured(operation: operations.Operation | undefined): operations.Operation {
  if (!operation) throw new Error("The provider's configuration is not known yet.");
  return operation;
}

/** The resource half of Pulumi's provider protocol, in terms of the lifecycle's operations. */
export class ResourceCalls {
  /** The CLI calls Diff after Check for a program's inputs, and after Read to display a refresh. */
  private readonly checked = new Set<string>();

  constructor(private readonly session: Session) {}

  private get refreshFirst(): boolean {
    return this.session.configuration.refreshBeforeUpdate;
  }

  async check(request: pb.CheckRequest): Promise<pb.CheckResponse> {
    const news = decode(request.getNews());
    const { urn, resource, secrets } = callOf(request.getUrn(), 0, news);
    this.checked.add(urn);
    const { inputs, problems } = await operations.check(
      resource,
      news.values,
      decode(request.getOlds()).values,
      namingOf(request),
    );
    return new pb.CheckResponse()
      .setInputs(encode(inputs, secrets.asGiven))
      .setFailuresList(checkFailures(problems, secrets));
  }

  diff(request: pb.DiffRequest): Promise<pb.DiffResponse> {
    const [news, olds] = [decode(request.getNews()), decode(request.getOldInputs())];
    const call = callOf(request.getUrn(), 0, news, olds);
    const stored = { id: request.getId(), inputs: olds.values, state: decode(request.getOlds()).values };
    const ignored = request.getIgnorechangesList().map(parsePath);
    this.session.manages(call.urn, stored.id);
    const fromProgram = this.checked.has(call.urn);
    return this.session.perform(call, async (operation) =>
      diffResponse(
        await operations.diff(call.resource, operation, { stored, inputs: news.values, ignored, fromProgram }),
      ),
    );
  }

  async create(request: pb.CreateRequest): Promise<pb.CreateResponse> {
    const news = decode(request.getProperties());
    const call = callOf(request.getUrn(), request.getTimeout(), news);
    const { id, state } = await this.write(call, news, async (operation) =>
      request.getPreview()
        ? { id: "", state: await operations.previewCreate(call.resource, operation, news.values) }
        : operations.create(call.resource, configured(operation), news.values),
    );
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
    const call = callOf(request.getUrn(), request.getTimeout(), inputs);
    const stored = { id: request.getId(), inputs: inputs.values, state: state.values };
    // Only a resource that a program manages has both; an import or a `get` wants every value.
    const isManaged = STATE_KEY in state.values && Object.keys(inputs.values).length > 0;
    this.checked.delete(call.urn);
    const found = await this.session.perform(call, async (operation) => {
      if (!operation) return stored;
      return isManaged
        ? operations.refresh(call.resource, operation, stored)
        : operations.adopt(call.resource, operation, stored.id);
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
    await this.session.perform(call, (operation) => operations.remove(call.resource, configured(operation), stored));
    return new Empty();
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
