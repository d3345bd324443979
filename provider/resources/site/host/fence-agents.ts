import { z } from "zod";
import type { Agent } from "../../../../model";
import type { Engine } from "../../../api";
import {
  flag,
  fromPairs,
  integer,
  omitting,
  propertiesOf,
  PropertyError,
  text,
  toEngine,
  toPairs,
  type Changes,
} from "../../../lifecycle";

const { required, optional } = propertiesOf("Agent");

// The engine stores all options as `a=b,c=d`, and cuts that up again. It drops a blank value.
const optionName = text({ pattern: /^(?=.*\S)[^,=]+$/s, accepts: "a name without a comma or =" });
const optionValue = text({
  pattern: /^[^,=]*[^,=\s][^,=]*(=[^,=]*[^,=\s][^,=]*)?$/,
  accepts: "text without a comma, and with at most one = inside it",
});

export const fenceAgent = z.object({
  address: required(text({ maxLength: 255 }), { description: "The device's host name or address.", path: "address" }),
  type: required(text({ maxLength: 20 }), {
    description: "The agent, such as `ipmilan`, `redfish`, `drac7` or `apc`.",
    path: "type",
  }),
  username: required(text({ maxLength: 50 }), { description: "The account on the device.", path: "username" }),
  password: optional(text({ maxLength: 50 }), {
    description: "The account's password. A new agent needs it.",
    path: "password",
    secret: true,
    writeOnly: true,
    keepWhenRemoved: true,
  }),
  order: optional(integer({ min: 1 }), {
    description: "Agents are tried in this order, and those with the same one act together.",
    defaultText: "as listed",
    path: "order",
  }),
  port: optional(integer({ min: 1, max: 65535 }), {
    description: "The host's outlet or slot on the device.",
    path: "port",
  }),
  options: optional(z.record(optionName, optionValue), {
    description: "Options of the agent, such as `lanplus`.",
    // The engine copies the port into the options.
    read: ({ options, port }) => omitting(fromPairs(options), port === undefined ? [] : ["port"]),
    write: (map) => ({ options: toPairs(map) }),
  }),
  encryptOptions: optional(flag(), {
    description: "Whether the engine stores the options encrypted.",
    path: "encrypt_options",
    engineDefault: false,
  }),
});

interface Target {
  engine: Engine;
  path: string;
  label: string;
  changes: Changes;
}

export function agentsOf({ engine, path }: Pick<Target, "engine" | "path">): Promise<Agent[]> {
  return engine.list("Agent", `${path}/fenceagents`);
}

export async function putAgents(target: Target, wanted: readonly z.output<typeof fenceAgent>[]): Promise<void> {
  const { engine, path, label, changes } = target;
  for (const [index, agent] of wanted.entries()) {
    if (!changes.where(({ kind }) => kind !== "delete").has(["fenceAgents", index]) && !dropsOption(changes, index)) {
      continue;
    }
    const doing = `setting fence agent ${agent.address} of ${label}`;
    const lookUp = async (): Promise<Agent | undefined> =>
      (await agentsOf(target)).find(({ address }) => address === agent.address);
    const held = await lookUp();
    const body = toEngine<Agent>(fenceAgent, agent);
    if (held) {
      // Sending a port replaces the options, and sending options drops the port.
      const kept = { options: held.options?.filter(({ name }) => name !== "port"), port: held.port };
      await engine.update("Agent", `${path}/fenceagents/${held.id}`, { ...kept, ...body }, { doing });
    } else if (agent.password === undefined) {
      throw new PropertyError(["fenceAgents", index, "password"], "A new fence agent needs it.");
    } else {
      await engine.add("Agent", `${path}/fenceagents`, { order: index + 1, ...body }, { doing, lookUp });
    }
  }
}

function dropsOption(changes: Changes, index: number): boolean {
  return changes.removedFrom(["fenceAgents", index, "options"]).length > 0;
}

export async function removeAgents(target: Target): Promise<void> {
  const { engine, path, label, changes } = target;
  const removed = changes.removedFrom("fenceAgents");
  for (const { id, address = "" } of removed.length > 0 ? await agentsOf(target) : []) {
    if (!removed.includes(address)) continue;
    await engine.remove(`${path}/fenceagents/${id}`, { doing: `removing fence agent ${address} of ${label}` });
  }
}
