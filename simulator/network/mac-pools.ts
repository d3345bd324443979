import type { MacPool } from "../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  invalidAttribute,
  list,
  mandatory,
  newId,
  ok,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../core";
import { macToNumber } from "../inventory/infrastructure/mac-addresses";
import type { MacPoolRecord } from "../inventory/infrastructure/records";
import { clusters, macPools } from "../inventory/infrastructure/tables";
import { checkColumn, nameInUse, nameTaken } from "../inventory/rules";

export const DEFAULT_MAC_POOL_ID = "58ca604b-017d-0374-0220-00000000014e";

const MAC = /^[0-9a-f]{2}(:[0-9a-f]{2}){5}$/;
const MAC_FORMAT =
  'MAC address must be in format "HH:HH:HH:HH:HH:HH" where H is a hexadecimal character (either a digit or A-F, case is insignificant).';

type Range = MacPoolRecord["ranges"][number];

function view({ id, name, description, allowDuplicates, isDefault, ranges }: MacPoolRecord): MacPool {
  return { id, name, description, allow_duplicates: allowDuplicates, default_pool: isDefault, ranges };
}

function overlap(a: Range, b: Range): boolean {
  return macToNumber(a.from) <= macToNumber(b.to) && macToNumber(b.from) <= macToNumber(a.to);
}

function checkRanges(engine: Engine, { id, ranges }: MacPoolRecord, cannot: string): void {
  if (ranges.length === 0) {
    throw invalidAttribute(`${cannot} MAC Pool must contain at least one MAC address range.`, "macPool.ranges");
  }
  for (const [index, { from, to }] of ranges.entries()) {
    const bad = [!MAC.test(from) && "macFrom", !MAC.test(to) && "macTo"].filter(Boolean);
    // The engine repeats the last attribute's name for each message.
    const attribute = `Attribute: macPool.ranges[${index}].${bad.at(-1)}`;
    if (bad.length > 0) throw badRequest(...bad.flatMap(() => [MAC_FORMAT, attribute]));
  }
  if (ranges.some((a, index) => ranges.slice(index + 1).some((b) => overlap(a, b)))) {
    throw conflict(`${cannot} MAC pool cannot contain overlapping ranges.`);
  }
  const rivals = macPools(engine).filter(
    (other) => other.id !== id && other.ranges.some((a) => ranges.some((b) => overlap(a, b))),
  );
  if (rivals.length > 0) {
    const names = rivals.map(({ name }) => `'${name}'`).join(", ");
    throw conflict(`${cannot} MAC pool cannot contain ranges which overlap with ranges in MAC pools: ${names}`);
  }
  const isMulticast = (mac: string): boolean => parseInt(mac.slice(0, 2), 16) % 2 === 1;
  if (ranges.some(({ from, to }) => isMulticast(from) && isMulticast(to))) {
    throw badRequest("Error Initializing MAC Pool");
  }
}

function edited(engine: Engine, current: MacPoolRecord, body: MacPool, action: "create" | "edit"): MacPoolRecord {
  const cannot = `Cannot ${action} MAC Pool.`;
  const sent = body.ranges?.map(({ from = "", to = "" }) => ({ from: from.toLowerCase(), to: to.toLowerCase() }));
  const next = {
    ...current,
    name: body.name ?? current.name,
    description: body.description ?? current.description,
    allowDuplicates: body.allow_duplicates ?? current.allowDuplicates,
    ranges: sent ?? current.ranges,
  };
  if (next.name === "") throw invalidAttribute("size must be between 1 and 255", "macPool.name");
  if ((body.default_pool ?? current.isDefault) !== current.isDefault) {
    throw badRequest(`${cannot} ${action === "create" ? "Setting" : "Changing"} default MAC Pool is not supported.`);
  }
  if (nameTaken(macPools(engine).all(), next)) throw nameInUse(action, "MAC Pool");
  checkRanges(engine, next, cannot);
  checkColumn(next.name, 255);
  checkColumn(next.description, 4000);
  return next;
}

export function addDefaultMacPool(engine: Engine): void {
  macPools(engine).put({
    id: DEFAULT_MAC_POOL_ID,
    name: "Default",
    description: "Default MAC pool",
    allowDuplicates: false,
    isDefault: true,
    ranges: [{ from: "56:6f:1a:2b:00:00", to: "56:6f:1a:2b:ff:ff" }],
  });
}

function add(request: Request): Reply {
  const body = request.body("MacPool");
  if (body.name === undefined) throw mandatory("pool.name");
  if (body.ranges?.[0]?.to === undefined) throw mandatory("pool.ranges.to");
  const blank = { id: newId(), name: "", allowDuplicates: false, isDefault: false, ranges: [] };
  return created("MacPool", view(macPools(request.engine).put(edited(request.engine, blank, body, "create"))));
}

function addressed(request: Request): MacPoolRecord {
  return macPools(request.engine).require(request.param("pool"));
}

function remove(request: Request): Reply {
  const { engine } = request;
  const pool = addressed(request);
  engine.locks.assertFree("remove MAC Pool", pool.id);
  if (pool.isDefault) throw conflict("Cannot remove MAC Pool. Default MAC Pool cannot be removed.");
  const users = clusters(engine).filter((cluster) => cluster.macPoolId === pool.id);
  if (users.length > 0) {
    const names = users.map(({ name }) => `\t${name}`).join(",\n");
    throw conflict(
      `Cannot remove MAC Pool. Several Clusters (${users.length}) are using this MAC Pool:\n${names}\n - Please remove it from all Clusters that are using it and try again.`,
    );
  }
  macPools(engine).delete(pool.id);
  return done();
}

function routes(router: Router): void {
  router.get("macpools", (request) => list("MacPool", macPools(request.engine).all().map(view)));
  router.post("macpools", add);
  router.get("macpools/:pool", (request) => ok("MacPool", view(addressed(request))));
  router.put("macpools/:pool", (request) => {
    const pool = addressed(request);
    request.engine.locks.assertFree("edit MAC Pool", pool.id);
    return ok("MacPool", view(Object.assign(pool, edited(request.engine, pool, request.body("MacPool"), "edit"))));
  });
  router.delete("macpools/:pool", remove);
}

export const part: Part = {
  routes,
  v3: { collections: { macpools: 6 }, documents: { mac_pool: "allow_duplicates default_pool ranges/range>range*" } },
};
