import type { Resource } from "../../lifecycle";
import { configurationShape } from "../../lifecycle/definitions/configuration";
import { messageOf } from "../../lifecycle/errors";
import { contextOf, diff, refresh, type Operation, type Stored } from "../../lifecycle/operations";
import { formatPath, parsePath } from "../../lifecycle/values/paths";
import { isManaged, type StateResource } from "../../pulumi/checkpoint";
import { configurationIn } from "../../pulumi/config-calls";
import { programFolderOf, searchPathOf, withCaFileLocated } from "../../pulumi/project-folders";
import { Secrets } from "../../pulumi/secrets";
import { Session } from "../../pulumi/session";
import { STORED_SETTINGS_ADVICE, withStoredSettingsAdvice } from "../../pulumi/stored-settings";
import { nameInToken, parseUrn } from "../../pulumi/tokens";
import { decodeJson } from "../../pulumi/wire";
import { resources } from "../../resources";
import { print, warn } from "../output";
import { projectFolder, stackResources } from "../project";
import { environmentOf } from "./environment";
import { eventsBehind } from "./events";
import { driftedProperty } from "./properties";
import { formatReport, type DRIFT_FORMATS, type DriftReport, type Finding } from "./report";

const TIMEOUT_MS = 30 * 60_000;

interface Flags {
  stack?: string;
  cwd?: string;
  format: (typeof DRIFT_FORMATS)[number];
}

type Outcome = Pick<Finding, "status" | "properties" | "events" | "error">;

async function compare(
  resource: Resource,
  operation: Operation,
  entry: StateResource,
  stored: Stored,
  secrets: Secrets,
): Promise<Outcome | undefined> {
  const context = contextOf(operation);
  const fresh = await refresh(resource, operation, stored);
  const ignored = entry.ignoreChanges.map(parsePath);
  const request = fresh && { stored: fresh, inputs: stored.inputs, ignored, fromProgram: false };
  const changes = request && (await diff(resource, operation, request)).changes.all;
  if (changes?.length === 0) return undefined;

  const reader = { directory: context.directory, secrets: secrets.anyOrder };
  const properties = await Promise.all(
    (changes ?? []).map((change) => driftedProperty(reader, resource.shape, stored.inputs, change)),
  );
  const [{ kind }, { name }] = [resource, (fresh ?? stored).state];
  const inputs = changes?.map(({ path }) => String(path[0]));
  // An event would give away the name that the program keeps secret.
  const isNamed = kind && typeof name === "string" && name !== "" && !secrets.touches(["name"]);
  const events = isNamed
    ? await eventsBehind(context, { kind, id: stored.id, name, since: entry.modified, inputs })
    : [];
  return {
    status: fresh ? "drifted" : "deleted",
    properties,
    events: events.map((event) => ({ ...event, description: secrets.hide(event.description) })),
  };
}

async function examine(entry: StateResource, session: Session): Promise<Finding[]> {
  const { urn, id } = entry;
  const type = nameInToken(entry.type);
  const outcome = async (): Promise<Outcome | undefined> => {
    const resource = resources.find(({ name }) => name === type);
    if (!resource) throw new Error(`This version of pulumi-ovirt has no resource ${entry.type}.`);
    const [inputs, outputs] = [decodeJson(entry.inputs), decodeJson(entry.outputs)];
    const secrets = new Secrets(resource.shape, inputs, outputs);
    const stored = { id, inputs: inputs.values, state: outputs.values };
    return session.perform({ urn, secrets, timeoutMs: TIMEOUT_MS }, async (operation) => {
      if (!operation) throw new Error("The stack does not hold its provider's configuration.");
      return compare(resource, operation, entry, stored, secrets);
    });
  };
  const found = await outcome().catch((error: unknown): Outcome => ({
    status: "failed",
    properties: [],
    events: [],
    error: messageOf(withStoredSettingsAdvice(error)),
  }));
  return found ? [{ urn, type, name: parseUrn(urn).name, id, ...found }] : [];
}

function sessionOf(provider: StateResource | undefined, folders: readonly string[]): Session {
  if (!provider) throw new Error("The stack's state lacks the provider of some of its resources.");
  const given = decodeJson(provider.inputs);
  const configuration = configurationIn(given.values, folders);
  const [problem] = configuration.problems;
  if (problem) {
    const reason = new Secrets(configurationShape, given).hide(problem.reason);
    const { name } = parseUrn(provider.urn);
    throw new Error(`The provider ${name}: ${formatPath(problem.path)}: ${reason}\n${STORED_SETTINGS_ADVICE}`);
  }
  const env = withCaFileLocated(environmentOf(provider, warn), folders);
  return new Session(configuration, async (level, _urn, line) => void (level === "warning" && warn(line)), env);
}

export async function drift({ stack, cwd, format }: Flags): Promise<DriftReport["status"]> {
  if (cwd) process.chdir(cwd);
  const project = projectFolder() ?? process.cwd();
  const state = await stackResources(stack);
  // Relative paths in the state start where Pulumi runs the plugin.
  process.chdir(programFolderOf(project));
  const managed = state.filter((entry) => isManaged(entry) && !entry.delete);
  const providers = [...new Set(managed.map(({ provider }) => provider))].map((reference) => ({
    session: sessionOf(
      state.find(({ urn, id }) => `${urn}::${id}` === reference),
      searchPathOf(project),
    ),
    entries: managed.filter(({ provider }) => provider === reference),
  }));
  const findings = await Promise.all(
    providers.flatMap(({ session, entries }) => entries.map((entry) => examine(entry, session))),
  ).finally(() => Promise.all(providers.map(({ session }) => session.close())));

  const found = findings.flat();
  const status = found.some((it) => it.status === "failed") ? "failed" : found.length > 0 ? "drifted" : "clean";
  print(formatReport({ status, checked: managed.length, resources: found }, format));
  return status;
}
