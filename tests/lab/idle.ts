import { setTimeout as sleep } from "node:timers/promises";
import type { Rest, Xml } from "../support/rest";

const LIMIT_MS = 1_800_000;

const BUSY: [collection: string, field: string, statuses: RegExp][] = [
  ["vms", "name", /locked|powering|launch|migrating|saving|restoring|reboot/],
  ["hosts", "name", /installing|initializing|unassigned|preparing|reboot|connecting/],
  ["templates", "name", /locked/],
  ["disks", "storage.name", /locked/],
];

/** Calls `look` until it names nothing that is still to be waited for. */
export async function untilNone(look: () => Promise<string[]>, limitMs = LIMIT_MS) {
  const deadline = Date.now() + limitMs;
  for (let pause = 300, left = await look(); left.length > 0; left = await look()) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for the engine: ${left.join("; ")}`);
    await sleep(pause);
    pause = Math.min(pause * 1.5, 3000);
  }
}

/** Waits for the jobs of one correlation id, and then for all of the site's objects to come to rest. */
export async function untilIdle(rest: Rest, prefix: string, correlationId: string) {
  const busy = async (path: string, statuses: RegExp) =>
    (await rest.list(path)).filter((it: Xml) => statuses.test(it.status)).map((it) => `${it.name} is ${it.status}`);
  await untilNone(() => busy(`/jobs?search=correlation_id%3D${correlationId}`, /started/));
  for (const [collection, field, statuses] of BUSY)
    await untilNone(() => busy(`/${collection}?search=${field}%3D${prefix}*`, statuses));
}
