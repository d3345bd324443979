import { writeFileSync } from "node:fs";
import { connect } from "../../api";
import { kinds, listed, messageOf, suggestion, type Context, type Located, type Resource } from "../../lifecycle";
import { nameOf } from "../../lifecycle/references/directory";
import { adopt, contextOf, type Operation } from "../../lifecycle/operations";
import { formatPath } from "../../lifecycle/values/paths";
import { Run } from "../../lifecycle/ordering/run";
import { tokenOf, nameInToken } from "../../pulumi/tokens";
import { resources } from "../../resources";
import { settingsFrom, type ConnectionFlags } from "../connection-flags";
import { counted, print, warn } from "../output";
import { stackResources } from "../project";
import { importEntries, type Found } from "./document";
import { Inventory, type Selection } from "./inventory";
import { warnOfDoubleDollars } from "./yaml-text";

/** Snapshots come and go, and a destroy of the others could lock the administrator out. */
const ON_REQUEST = ["Snapshot", "User", "Group", "Permission"];
/** Other collections ignore a search. */
const SEARCHABLE = ["Vm", "Template", "VmPool", "Disk", "Host", "Cluster", "DataCenter", "StorageDomain", "Network"];

interface Flags extends ConnectionFlags {
  output?: string;
  dataCenter?: string;
  cluster?: string;
  search?: string;
  type?: string[];
  skipManaged?: boolean;
}

const importable = resources.filter(({ kind, importForms }) => kind && importForms !== false);

function resourceNamed(typed: string): Resource {
  const found = importable.find(({ name }) => name.toLowerCase() === nameInToken(typed).toLowerCase());
  if (found) return found;
  const names = importable.map(({ name }) => name);
  throw new Error(
    `--type: "${typed}" is no type that can be imported.${suggestion(typed, names) || ` Give one of ${names.join(", ")}.`}`,
  );
}

function chosenTypes({ type, search }: Flags): Resource[] {
  const given = [...new Set(type?.flatMap((names) => names.split(",")).map(resourceNamed))];
  if (search === undefined) return type ? given : importable.filter(({ name }) => !ON_REQUEST.includes(name));
  if (!type) return ["Vm", "Disk", "DiskAttachment"].map(resourceNamed);
  if (given.length === 1 && SEARCHABLE.includes(given[0]?.name ?? "")) return given;
  throw new Error(`--search takes one --type, of ${listed(SEARCHABLE)}.`);
}

async function selectionOf({ directory }: Context, flags: Flags, [searched]: Resource[]): Promise<Selection> {
  const search =
    flags.search !== undefined && searched?.kind ? { kind: searched.kind, query: flags.search } : undefined;
  const dataCenter =
    flags.dataCenter === undefined ? undefined : await directory.resolve(kinds.dataCenter, flags.dataCenter);
  const cluster = flags.cluster === undefined ? undefined : await directory.resolve(kinds.cluster, flags.cluster);
  if (cluster && dataCenter && (await directory.holderOf(kinds.cluster, cluster, kinds.dataCenter)) !== dataCenter)
    throw new Error(`The cluster ${flags.cluster} is not in the data center ${flags.dataCenter}.`);
  if (cluster) return { search, within: { kind: kinds.cluster, id: cluster } };
  return { search, within: dataCenter ? { kind: kinds.dataCenter, id: dataCenter } : undefined };
}

/** One object that cannot be read would fail the whole import, so each is read as the import will read it. */
async function tried(operation: Operation, resource: Resource, located: Located): Promise<Found[]> {
  const { kind } = resource;
  if (!kind) return [];
  const name = nameOf(kind, located) ?? "";
  try {
    const adopted = await adopt(resource, operation, located.id);
    if (!adopted) return [];
    warnOfDoubleDollars(`${kind.noun} ${name}`, adopted.inputs);
    const qualifiedName = await contextOf(operation).directory.qualifiedName(kind, located);
    return [{ resource, id: located.id, name, qualifiedName }];
  } catch (error) {
    // Another failure has ended the run, and only that one is worth telling.
    if (operation.engine.signal.aborted) throw error;
    warn(`Left out the ${kind.noun} ${name} (${located.id}). ${messageOf(error)}`);
    process.exitCode = 1;
    return [];
  }
}

async function findAll(operation: Operation, flags: Flags, types: Resource[]): Promise<Found[]> {
  const context = contextOf(operation);
  const inventory = new Inventory(context, await selectionOf(context, flags, types));
  const found = await Promise.all(
    types.map(async (resource) => {
      const objects = await Promise.all((await inventory.of(resource)).map((it) => tried(operation, resource, it)));
      return objects.flat().sort((a, b) => a.name.localeCompare(b.name, "en") || a.id.localeCompare(b.id));
    }),
  );
  return found.flat();
}

export async function discover(flags: Flags): Promise<void> {
  const types = chosenTypes(flags);
  const { settings, problems } = await settingsFrom(flags, warn);
  if (problems[0]) throw new Error(`${formatPath(problems[0].path)}: ${problems[0].reason}`);
  const managed = flags.skipManaged ? (await stackResources(flags.stack)).filter(({ external }) => !external) : [];
  const connection = connect(settings);
  const operation: Operation = {
    engine: connection.operation({ onWarning: warn }),
    run: new Run(),
    warn,
    inform: () => undefined,
    importCommand: () => "pulumi import",
  };
  const found = await findAll(operation, flags, types).finally(() => connection.close());

  const known = new Set(managed.map(({ type, id }) => `${type} ${id}`));
  const entries = importEntries(found).filter(({ type, id }) => !known.has(`${type} ${id}`));
  const document = JSON.stringify({ resources: entries }, undefined, 2);
  if (flags.output) writeFileSync(flags.output, `${document}\n`);
  else print(document);
  const counts = types
    .map(({ name }) => [entries.filter(({ type }) => type === tokenOf(name)).length, name])
    .filter(([count]) => count)
    .map((pair) => pair.join(" "));
  process.stderr.write(
    `Found ${counted(entries.length, "object")}${counts.length > 0 ? `: ${counts.join(", ")}` : ""}.\n`,
  );
}
