/** Fence agents, and power management through them. */
import type { Agent } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  incomplete,
  invalidAttribute,
  list,
  missing,
  newId,
  ok,
  ref,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import { addressedHost } from "../../inventory/infrastructure/hosts";
import type { HostRecord } from "../../inventory/infrastructure/records";
import { fromProperties, pick, toProperties } from "../../inventory/rules";
import { boot, cutPower } from "./lifecycle";

type StoredAgent = HostRecord["agents"][number];

const REQUIRED = ["address", "order", "type", "username", "password"] as const;
const AGENT_TYPES =
  "amt_ws apc apc_snmp bladecenter cisco_ucs drac5 drac7 eps hpblade ilo ilo2 ilo3 ilo4 ilo_ssh ipmilan redfish rsa rsb wti";

/** The engine stores the options as one text, and cuts that at every comma and `=`. */
function reparsed(options: [string, string][]): Map<string, string> {
  const settings = options.flatMap((pair) => pair.join("=").split(","));
  return new Map(
    settings.flatMap((setting): [string, string][] => {
      const [name = "", ...rest] = setting.replace(/=+$/, "").split("=");
      if (rest.length === 0 || rest.length > 2) return [[name, ""]];
      return [name, ...rest].every((part) => part.trim()) ? [[name, rest.join("=")]] : [];
    }),
  );
}

function edited(agent: StoredAgent, body: Agent): StoredAgent {
  const next = { ...agent, ...pick(body, [...REQUIRED, "port", "encrypt_options"]) };
  // A port is also written into the options, and then the stored options give way even if none were sent.
  if (body.options ?? body.port !== undefined) {
    const options = reparsed(fromProperties(body.options).filter(([name, value]) => name && value));
    if (body.port !== undefined) options.set("port", String(body.port));
    next.options = options.size > 0 ? toProperties(options) : undefined;
  }
  for (const [text = "", attribute] of [
    [next.username, "agent.user"],
    [next.password, "agent.password"],
  ] as const) {
    if (text.length > 50) throw invalidAttribute("size must be between 0 and 50", attribute);
  }
  if (!AGENT_TYPES.split(" ").includes(next.type ?? "")) {
    throw conflict("Cannot add Fence Agent. Selected Power Management Agent is not supported.");
  }
  const port = String(next.port ?? next.options?.find(({ name }) => name === "port")?.value ?? 1);
  if (!/^\d+$/.test(port) || Number(port) < 1 || Number(port) > 65535) {
    throw badRequest(
      "Cannot add/modify Power Management Agent. Power Management Agent port value must be numeric between 1 and 65535.",
    );
  }
  return next;
}

export function newAgent(body: Agent): StoredAgent {
  const absent = REQUIRED.filter((member) => body[member] === undefined);
  if (absent.length > 0) throw incomplete("Agent", absent.join(", "), "add");
  return edited({ id: newId(), encrypt_options: false }, body);
}

function view(request: Request, agent: StoredAgent): Agent {
  return { ...agent, password: undefined, host: ref(request.param("host")) };
}

function addressed(request: Request): StoredAgent {
  const agent = addressedHost(request).agents.find(({ id }) => id === request.param("agent"));
  if (!agent) throw missing();
  return agent;
}

function fence(request: Request): Reply {
  const { engine } = request;
  const host = addressedHost(request);
  const { fence_type, maintenance_after_restart = false } = request.body("Action");
  if (!fence_type) throw incomplete("Action", "fenceType", "fence");
  const type = fence_type.toLowerCase();
  const inMaintenance = host.status === "maintenance";
  engine.locks.assertFree("fence Host", host.id);
  if (!host.settings.power_management?.enabled || host.agents.length === 0) {
    throw conflict("Cannot fence Host, Host fence is disabled.");
  }
  if (type === "status") return done({ power_management: { status: host.status === "down" ? "off" : "on" } });
  if (type === "stop" && !inMaintenance) {
    throw conflict("Cannot perform Stop operation, Host has to be in Maintenance mode in order to be stopped.");
  }
  if (type === "start" && !["down", "non_responsive", "maintenance"].includes(host.status)) {
    throw conflict(
      "Cannot perform Start operation, Host has to be in one of the following statuses: Down ,Non Responsive or Maintenance.",
    );
  }
  if (!["start", "stop", "restart"].includes(type)) throw badRequest(`Unknown fence type ${fence_type}.`);
  if (type !== "start") cutPower(engine, host);
  if (type !== "stop") boot(engine, host, inMaintenance || maintenance_after_restart);
  return done({ host: ref(host.id) });
}

function routes(router: Router): void {
  router.action("hosts/:host/fence", fence);
  router.get("hosts/:host/fenceagents", (request) =>
    list(
      "Agent",
      addressedHost(request).agents.map((agent) => view(request, agent)),
    ),
  );
  router.post("hosts/:host/fenceagents", (request) => {
    const host = addressedHost(request);
    const agent = newAgent(request.body("Agent"));
    host.agents.push(agent);
    return created("Agent", view(request, agent));
  });
  router.get("hosts/:host/fenceagents/:agent", (request) => ok("Agent", view(request, addressed(request))));
  router.put("hosts/:host/fenceagents/:agent", (request) => {
    const agent = addressed(request);
    return ok("Agent", view(request, Object.assign(agent, edited(agent, request.body("Agent")))));
  });
  router.delete("hosts/:host/fenceagents/:agent", (request) => {
    const host = addressedHost(request);
    host.agents.splice(host.agents.indexOf(addressed(request)), 1);
    request.job(`Removing fence agent from host ${host.name}`);
    return done();
  });
}

export const part: Part = { routes };
