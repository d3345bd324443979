import type { Api, ApiSummaryItem } from "../../model";
import { users } from "../access/records";
import { openSessions } from "../access/sessions";
import { defineState, href, newId, ok, ZERO_ID, type Reply, type Request } from "../core";
import { offersOf } from "../core/router";
import { domains, hosts } from "../inventory/infrastructure/tables";
import { vms } from "../inventory/vms/tables";

const SEARCHABLE =
  /^(clusters|datacenters|disks|events|groups|hosts|instancetypes|networks|storagedomains|templates|users|vmpools|vms)$/;

const instanceId = defineState(newId);

function count<Row>(rows: Row[], isActive: (row: Row) => boolean): ApiSummaryItem {
  return { active: rows.filter(isActive).length, total: rows.length };
}

export function apiRoot({ engine, user, filtered }: Request): Reply {
  const [major, minor, build = 0] = engine.version.split(/\D/).map(Number);
  const loggedIn = openSessions(engine);
  const api: Api = {
    engine_backup: {},
    product_info: {
      instance_id: filtered ? undefined : instanceId(engine),
      name: "oVirt Engine",
      version: { build, full_version: engine.version, major, minor, revision: 0 },
    },
    special_objects: { blank_template: { id: ZERO_ID }, root_tag: { id: ZERO_ID } },
    summary: {
      hosts: count(hosts(engine).all(), ({ status }) => status === "up"),
      storage_domains: count(domains(engine).all(), ({ statuses }) => [...statuses.values()].includes("active")),
      users: count(users(engine).all(), ({ id, account }) => id === user.id || loggedIn.includes(account)),
      vms: count(vms(engine).all(), ({ run }) => run !== undefined),
    },
    time: engine.clock.now(),
    authenticated_user: { id: user.id },
    effective_user: { id: user.id },
  };
  const root = engine.router.find([]);
  const links = (root ? offersOf(root).links : []).flatMap((rel) => [
    { rel, href: href(rel) },
    ...(SEARCHABLE.test(rel) ? [{ rel: `${rel}/search`, href: `${href(rel)}?search={query}` }] : []),
  ]);
  return { ...ok("Api", api), links };
}
