/** Keeps a run to the engine that its state is from. On any other, every object would seem to be gone. */
import { frontEnd } from "../../front-end";
import type { Resource } from "../definitions/definition";
import { isId, kinds, type Kind } from "../references/kinds";
import { bookkeepingOf, type EngineStamp } from "../values/stored";
import { contextOf, findEntity, labelOf, type Operation, type Stored } from "./context";

/** What stands for the engine of a state that does not name one. */
const UNRECORDED = "unrecorded";
const PLACES: readonly (Kind | undefined)[] = [kinds.dataCenter, kinds.cluster, kinds.storageDomain];

/** Undefined for a resource that is not on an engine. */
export async function stampFor(
  resource: Resource,
  { engine, connection }: Operation,
): Promise<EngineStamp | undefined> {
  if (resource.isOffEngine) return undefined;
  const { instanceId: instance, userId: user } = await engine.installation();
  return { address: connection?.address, instance, user, login: connection?.login };
}

function describe({ address = "a secret address", instance }: EngineStamp): string {
  return `the engine at ${address}${instance ? ` (${instance})` : ""}`;
}

/** Few can see an engine's own id, so the rest go by ids that no other installation has, and last by the address. */
async function isSame(was: EngineStamp, now: EngineStamp, holdsObject: () => Promise<boolean>): Promise<boolean> {
  if (was.instance && now.instance) return was.instance === now.instance;
  if (was.user && was.user === now.user) return true;
  const isUserNew = was.user && now.user && was.login && was.login === now.login;
  return (was.address === now.address && !isUserNew) || holdsObject();
}

/** The stamp to store. Throws on another engine, unless `mayMove` and the user has asked to leave the old one. */
export async function requireOwnEngine(
  resource: Resource,
  operation: Operation,
  { id, state }: Stored,
  { mayMove = false } = {},
): Promise<EngineStamp | undefined> {
  const [{ engine: was, notes }, now] = [bookkeepingOf(state), await stampFor(resource, operation)];
  if (!was || !now) return now;
  const holdsObject = async (): Promise<boolean> => !!(await findEntity(resource, contextOf(operation, notes), id, {}));
  if (await isSame(was, now, holdsObject)) return { ...now, instance: now.instance ?? was.instance };
  const from = was.instance ?? was.address ?? UNRECORDED;
  if (mayMove && operation.connection?.movesFrom === from) return now;
  throw new Error(
    `The state has the ${labelOf(resource, state, id)} on ${describe(was)}, but this run is connected to ` +
      `${describe(now)}, which is another. Check the connection's settings and the OVIRT_* variables. ` +
      frontEnd().advice.moveEngine(from),
  );
}

/** For a step that needs no engine otherwise, and does no harm if another has taken over the same address. */
export async function requireOwnAddress(resource: Resource, operation: Operation, stored: Stored): Promise<void> {
  const address = bookkeepingOf(stored.state).engine?.address;
  if (address !== operation.connection?.address && bookkeepingOf(stored.state).engine)
    await requireOwnEngine(resource, operation, stored);
}

/** Before an object is taken for gone. Older state names no engine, but it names where the object was. */
export async function requireOwnSite(
  resource: Resource,
  operation: Operation,
  { id, state }: Stored,
  { mayMove = false } = {},
): Promise<void> {
  if (bookkeepingOf(state).engine || (mayMove && operation.connection?.movesFrom === UNRECORDED)) return;
  const { directory } = contextOf(operation);
  for (const { name, shape } of resource.shape.properties.values()) {
    const [kind, place] = [shape.form === "scalar" ? shape.info.kind : undefined, state[name]];
    if (!kind || !PLACES.includes(kind) || typeof place !== "string" || !isId(place)) continue;
    const now = (await directory.isGone(kind, place)) && (await stampFor(resource, operation));
    if (!now) return;
    throw new Error(
      `Neither the ${labelOf(resource, state, id)} nor its ${kind.noun} is on ${describe(now)}, and the state does ` +
        `not say which engine it is from. Check the connection's settings and the OVIRT_* variables. ` +
        frontEnd().advice.moveEngine(UNRECORDED),
    );
  }
}
