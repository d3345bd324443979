import type { Qos, QosType } from "../../model";
import {
  badRequest,
  created,
  done,
  list,
  mandatory,
  newId,
  ok,
  queryFailed,
  ref,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../core";
import type { QosRecord } from "../inventory/infrastructure/records";
import {
  cpuProfiles,
  dataCenters,
  diskProfiles,
  networks,
  qoss,
  vnicProfiles,
} from "../inventory/infrastructure/tables";
import { checkColumn, checkDescription, checkName, inDataCenter, nameTaken, UNICODE_NAME } from "../inventory/rules";
import { pushToHosts } from "../network/host-networking/configuration";

const NAME = {
  pattern: UNICODE_NAME,
  message: "QoS name must be formed of 'a-z', 'A-Z', '0-9', '_' or '-' characters",
  max: 255,
  attribute: "qos.name",
};

const LIMITS = {
  storage: [
    "max_iops",
    "max_read_iops",
    "max_write_iops",
    "max_throughput",
    "max_read_throughput",
    "max_write_throughput",
  ],
  cpu: ["cpu_limit"],
  network: ["inbound_average", "inbound_peak", "inbound_burst", "outbound_average", "outbound_peak", "outbound_burst"],
  hostnetwork: ["outbound_average_linkshare", "outbound_average_upperlimit", "outbound_average_realtime"],
} as const satisfies Record<QosType, (keyof Qos)[]>;

/** As the engine is installed. */
const CAPS = [
  ["max_iops", 1e6, "maxIops"],
  ["max_read_iops", 1e6, "maxReadIops"],
  ["max_write_iops", 1e6, "maxWriteIops"],
  ["max_throughput", 1e6, "maxThroughput"],
  ["max_read_throughput", 1e6, "maxReadThroughput"],
  ["max_write_throughput", 1e6, "maxWriteThroughput"],
  ["inbound_average", 17179, "inboundAverage"],
  ["inbound_peak", 34359, "inboundPeak"],
  ["inbound_burst", 10240, "inboundBurst"],
  ["outbound_average", 17179, "outboundAverage"],
  ["outbound_peak", 34359, "outboundPeak"],
  ["outbound_burst", 10240, "outboundBurst"],
  ["outbound_average_upperlimit", 17179, "hostNetworkQosProperties.outAverageUpperlimit"],
  ["outbound_average_realtime", 17179, "hostNetworkQosProperties.outAverageRealtime"],
] as const;

function view({ id, name, description, type, limits, dataCenterId }: QosRecord): Qos {
  return { id, name, description, ...limits, type, data_center: ref(dataCenterId) };
}

function problemOf({ type, limits }: QosRecord): string | undefined {
  if (Object.values(limits).some((value) => value < 0)) return " QoS element cannot have negative values.";
  if (type === "cpu" && limits.cpu_limit === undefined) return " QoS element has missing values.";
  for (const kind of ["iops", "throughput"] as const) {
    if (limits[`max_${kind}`] && (limits[`max_read_${kind}`] || limits[`max_write_${kind}`])) {
      return "\nQoS have non-zero total value with non-zero read/write for either throughput or IOps or both.";
    }
  }
  for (const way of ["inbound", "outbound"] as const) {
    const values = [limits[`${way}_average`], limits[`${way}_peak`], limits[`${way}_burst`]];
    const [average = 0, peak = 0] = values;
    if (new Set(values.map((value) => value === undefined)).size > 1) {
      return " All three values are needed in order to define QoS on each network directions.";
    }
    if (peak < average) return " Peak cannot be set lower than Average.";
  }
  if (type === "hostnetwork" && limits.outbound_average_linkshare === undefined) {
    return " Weighted share must be specified to complete QoS configuration.";
  }
  if ((limits.outbound_average_upperlimit ?? Infinity) < (limits.outbound_average_realtime ?? 0)) {
    return " If both are provided, rate limit must not be lower than committed rate.";
  }
  return undefined;
}

function edited(engine: Engine, current: QosRecord, body: Qos, action: string): QosRecord {
  const limits: Qos = {};
  for (const member of LIMITS[current.type]) {
    const value = body[member] ?? current.limits[member];
    // -1 unsets a storage or network limit, and no other.
    const unset = value === -1 && (current.type === "storage" || current.type === "network");
    if (value !== undefined && !unset) limits[member] = value;
  }
  const next = {
    ...current,
    name: body.name ?? current.name,
    description: body.description ?? current.description,
    limits,
  };
  checkName(next.name, NAME);
  const percentage = limits.cpu_limit ?? limits.outbound_average_linkshare ?? 1;
  if (percentage < 1 || percentage > 100) {
    const attribute = `Attribute: qos.${next.type === "cpu" ? "cpuLimit" : "outAverageLinkshare"}`;
    throw badRequest(`Cannot ${action} QoS. Values are out of range\n(Legal range is: 1-100).`, attribute, attribute);
  }
  checkDescription(next.description, "qos");
  for (const [member, most, field] of CAPS) {
    if ((limits[member] ?? 0) <= most) continue;
    const attribute = `Attribute: qos.${field}`;
    const message =
      next.type === "hostnetwork"
        ? "action type failed network qos out of range values"
        : `Cannot ${action} QoS. Values are out of range\n(Legal range is: 0-${most}).`;
    throw badRequest(message, attribute, attribute);
  }
  const problem = problemOf(next);
  if (problem) throw badRequest(`Cannot ${action} QoS.${problem}`);
  const siblings = qoss(engine).filter(
    ({ type, dataCenterId }) => type === next.type && dataCenterId === next.dataCenterId,
  );
  if (nameTaken(siblings, next)) throw badRequest(`Cannot ${action} QoS. QoS element name already exists.`);
  checkColumn(next.name, 50);
  return next;
}

function add(request: Request): Reply {
  const { engine } = request;
  const body = request.body("Qos");
  if (body.name === undefined) throw mandatory("qos.name");
  if (body.type === undefined) throw mandatory("qos.type");
  const dataCenterId = dataCenters(engine).require(request.param("dataCenter")).id;
  const blank = { id: newId(), name: "", dataCenterId, type: body.type, limits: {} };
  return created("Qos", view(qoss(engine).put(edited(engine, blank, body, "add"))));
}

function addressed(request: Request): QosRecord {
  return inDataCenter(request, qoss(request.engine), "qos");
}

function pushUsers(engine: Engine, { id }: QosRecord): void {
  for (const network of networks(engine).filter(({ qosId }) => qosId === id)) pushToHosts(engine, network);
}

function update(request: Request): Reply {
  const { engine } = request;
  const qos = addressed(request);
  const body = request.body("Qos");
  if ((body.type ?? qos.type) !== qos.type) throw queryFailed(undefined, 500);
  engine.locks.assertFree("edit QoS", qos.id);
  Object.assign(qos, edited(engine, qos, body, "edit"));
  pushUsers(engine, qos);
  return ok("Qos", view(qos));
}

/** Its users do not stand in the way: they lose their limits. */
function remove(request: Request): Reply {
  const { engine } = request;
  const qos = addressed(request);
  engine.locks.assertFree("remove QoS", qos.id);
  pushUsers(engine, qos);
  const users = [networks, vnicProfiles, cpuProfiles, diskProfiles].flatMap<{ qosId?: string }>((table) =>
    table(engine).all(),
  );
  for (const user of users) if (user.qosId === qos.id) user.qosId = undefined;
  qoss(engine).delete(qos.id);
  return done();
}

function routes(router: Router): void {
  const path = "datacenters/:dataCenter/qoss";
  router.get(path, (request) =>
    list("Qos", qoss(request.engine).by("dataCenter", request.param("dataCenter")).map(view)),
  );
  router.post(path, add);
  router.get(`${path}/:qos`, (request) => ok("Qos", view(addressed(request))));
  router.put(`${path}/:qos`, update);
  router.delete(`${path}/:qos`, remove);
}

export const part: Part = { routes };
