import { z } from "zod";
import type { ClusterLevel } from "../../model";
import { compareVersions } from "../api";
import {
  compatibilityLevel,
  decimal,
  defineLookup,
  flag,
  fromEngine,
  integer,
  kinds,
  listed,
  propertiesOf,
  PropertyError,
  reference,
  text,
  type Context,
} from "../lifecycle";
import { searchAll } from "./search";

const { optional, output } = propertiesOf();

const item = propertiesOf("ApiSummaryItem");
const count = z.object({
  total: item.output(integer(), { description: "How many there are.", path: "total" }),
  active: item.output(integer(), { description: "How many of them are running, active or logged in.", path: "active" }),
});

const totals = propertiesOf("ApiSummary");
const summary = z.object({
  vms: totals.output(count, { description: "The VMs.", path: "vms" }),
  hosts: totals.output(count, { description: "The hosts.", path: "hosts" }),
  storageDomains: totals.output(count, { description: "The storage domains.", path: "storage_domains" }),
  users: totals.output(count, { description: "The users.", path: "users" }),
});

export const getEngine = defineLookup({
  name: "getEngine",
  description: "Reads the engine's version and its summary.",
  args: {},
  result: {
    product: output(text(), { description: "The product's name." }),
    version: output(text(), { description: "The full version, as the engine spells it." }),
    major: output(integer(), { description: "The first number of the version." }),
    minor: output(integer(), { description: "The second number of the version." }),
    build: output(integer(), { description: "The third number of the version." }),
    summary: output(summary, { description: "Counts of objects. Only administrators get them.", always: false }),
  },
  async call(_args, { engine }) {
    const [api, { text: version, ...numbers }] = await Promise.all([engine.get("Api", ""), engine.version()]);
    const product = api.product_info?.name ?? "";
    return { product, version, ...numbers, summary: api.summary && fromEngine(summary, api.summary) };
  },
});

const ofCpu = propertiesOf("CpuType");
const cpuType = z.object({
  name: ofCpu.output(text(), { description: "The name that a cluster takes.", path: "name" }),
  architecture: ofCpu.output(text(), { description: "Such as x86_64.", path: "architecture" }),
  level: ofCpu.output(integer(), { description: "Its rank among its vendor's types; higher is newer.", path: "level" }),
});

const ofPermit = propertiesOf("Permit");
const permit = z.object({
  name: ofPermit.output(text(), { description: "The name that a role takes.", path: "name" }),
  administrative: ofPermit.output(flag(), {
    description: "Whether only an administrative role may have it.",
    path: "administrative",
  }),
});

const ofLevel = propertiesOf("ClusterLevel");
const level = z.object({
  version: ofLevel.output(text(), { description: "The compatibility version, such as 4.7.", path: "id" }),
  cpuTypes: ofLevel.output(z.array(cpuType), { description: "The CPU types that it offers.", path: "cpu_types" }),
  permits: ofLevel.output(z.array(permit), { description: "The permits that roles can have.", path: "permits" }),
});

/** Oldest first. */
async function clusterLevels({ engine }: Context): Promise<ClusterLevel[]> {
  const levels = await engine.list("ClusterLevel", "clusterlevels");
  if (levels.length === 0) throw new Error(`The engine ${(await engine.version()).text} lists no cluster levels.`);
  return levels.toSorted((a, b) => compareVersions(a.id ?? "", b.id ?? ""));
}

export const getClusterLevels = defineLookup({
  name: "getClusterLevels",
  description: "Lists the compatibility versions that clusters can have, with their CPU types and permits.",
  args: {},
  result: {
    items: output(z.array(level), { description: "The levels, oldest first." }),
    newest: output(text(), { description: "The newest version." }),
  },
  async call(_args, context) {
    const levels = await clusterLevels(context);
    return {
      items: levels.map((it) => ({ cpuTypes: [], permits: [], ...fromEngine(level, it) })),
      newest: levels.at(-1)?.id,
    };
  },
});

export const getCpuTypes = defineLookup({
  name: "getCpuTypes",
  description: "Lists the CPU types that a cluster of some compatibility version can have.",
  args: { version: optional(compatibilityLevel(), { description: "The cluster's version. Without it, the newest." }) },
  result: { items: output(z.array(cpuType), { description: "The CPU types." }) },
  async call({ version }, context) {
    const levels = await clusterLevels(context);
    const found = levels.findLast(({ id }) => (version ?? id) === id);
    if (!found)
      throw new PropertyError("version", `The engine has only ${listed(levels.map(({ id }) => String(id)))}.`);
    return { items: (found.cpu_types ?? []).map((it) => fromEngine(cpuType, it)) };
  },
});

const ofEvent = propertiesOf("Event");
const about = { always: false, description: "What the event concerns." };
const event = z.object({
  index: ofEvent.output(decimal(), {
    description: "Its number; later events have higher ones.",
    read: (it) => Number(it.id),
  }),
  time: ofEvent.output(text(), { description: "When it happened, in ISO 8601.", path: "time" }),
  severity: ofEvent.output(text(), { description: "normal, warning, error or alert.", path: "severity" }),
  code: ofEvent.output(integer(), { description: "The engine's number for this type of event.", path: "code" }),
  description: ofEvent.output(text(), { description: "The message.", path: "description" }),
  correlationId: ofEvent.output(text(), {
    description: "The request that caused it.",
    path: "correlation_id",
    always: false,
  }),
  user: ofEvent.output(reference(kinds.user), { description: "Who caused it.", path: "user", always: false }),
  dataCenter: ofEvent.output(reference(kinds.dataCenter), { ...about, path: "data_center" }),
  cluster: ofEvent.output(reference(kinds.cluster), { ...about, path: "cluster" }),
  host: ofEvent.output(reference(kinds.host), { ...about, path: "host" }),
  storageDomain: ofEvent.output(reference(kinds.storageDomain), { ...about, path: "storage_domain" }),
  template: ofEvent.output(reference(kinds.template), { ...about, path: "template" }),
  vm: ofEvent.output(reference(kinds.vm), { ...about, path: "vm" }),
});

const USUAL_EVENTS = 100;

export const getEvents = defineLookup({
  name: "getEvents",
  description: "Reads the engine's event log, newest first.",
  args: {
    search: optional(text(), { description: "A search in the engine's own syntax, such as `severity=error`." }),
    after: optional(decimal({ min: 0, max: Number.MAX_SAFE_INTEGER }), {
      description: "Only events with a higher index.",
    }),
    max: optional(integer({ min: 1 }), { description: "The most to return.", default: USUAL_EVENTS }),
  },
  result: { items: output(z.array(event), { description: "The events." }) },
  async call({ search, after, max = USUAL_EVENTS }, context) {
    const from = after === undefined ? undefined : Math.floor(after);
    const events = await searchAll(context, "Event", "events", { search, limit: max, query: { from } });
    return { items: events.map((it) => fromEngine(event, it)) };
  },
});
