import type { VnicProfile } from "../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  href,
  list,
  mandatory,
  missing,
  newId,
  ok,
  ref,
  type Engine,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../core";
import { checkQosExists } from "../inventory/infrastructure/qos-references";
import type { NetworkRecord, VnicProfileRecord } from "../inventory/infrastructure/records";
import { networks, vnicProfiles } from "../inventory/infrastructure/tables";
import { checkName, nameTaken, referenceAfter, resolve } from "../inventory/rules";
import { checkProfileUnused, templatesWhere, vmsWhere } from "./logical-networks/users";
import { NETWORK_FILTERS, NO_MAC_SPOOFING } from "./network-filters";

const NAME = { pattern: /^/, message: "", max: 256, attribute: "vnicProfile.name" };
const UUID = "[\\da-f]{8}(-[\\da-f]{4}){3}-[\\da-f]{12}";
/** With the values that each takes. */
const CUSTOM_PROPERTIES = new Map([["SecurityGroups", new RegExp(`^(${UUID}(, *${UUID})*)?$`, "i")]]);

export function plainProfile({ id: networkId, name }: NetworkRecord): VnicProfileRecord {
  const switches = { portMirroring: false, passThrough: false, migratable: false };
  return { id: newId(), name, networkId, ...switches, filterId: NO_MAC_SPOOFING };
}

function view(profile: VnicProfileRecord): VnicProfile {
  return {
    id: profile.id,
    name: profile.name,
    description: profile.description,
    custom_properties: profile.customProperties?.length ? profile.customProperties : undefined,
    migratable: profile.passThrough ? profile.migratable : undefined,
    pass_through: { mode: profile.passThrough ? "enabled" : "disabled" },
    port_mirroring: profile.portMirroring,
    failover: ref(profile.failoverId),
    network: ref(profile.networkId),
    network_filter: ref(profile.filterId),
    qos: ref(profile.qosId),
  };
}

function edited(current: VnicProfileRecord, body: VnicProfile): VnicProfileRecord {
  const passThrough = body.pass_through?.mode ? body.pass_through.mode === "enabled" : current.passThrough;
  return {
    ...current,
    name: body.name ?? current.name,
    description: body.description ?? current.description,
    portMirroring: body.port_mirroring ?? current.portMirroring,
    passThrough,
    migratable: (passThrough ? body.migratable : undefined) ?? current.migratable,
    customProperties: body.custom_properties ?? current.customProperties,
    filterId: referenceAfter(current.filterId, body.network_filter),
    qosId: referenceAfter(current.qosId, body.qos),
    failoverId: body.failover?.id ?? current.failoverId,
  };
}

function check(engine: Engine, profile: VnicProfileRecord, action: string): void {
  const cannot = `Cannot ${action} VM network interface profile`;
  const network = networks(engine).require(profile.networkId);
  checkName(profile.name, NAME);
  if (!network.vmNetwork) {
    throw badRequest(
      `${cannot}. VM network interface profiles cannot be added to a non-VM network. Please make sure the network is a VM network.`,
    );
  }
  if (nameTaken(vnicProfiles(engine).by("network", network.id), profile)) {
    throw conflict(
      `${cannot}. The VM network interface profile's name is already used by an existing profile for the same network.\n-Please choose a different name.`,
    );
  }
  checkQosExists(engine, profile.qosId);
  if (profile.passThrough && (profile.portMirroring || profile.qosId || profile.filterId)) {
    throw badRequest(
      `${cannot}. 'Port Mirroring,'Qos' and 'Network Filter' are not supported on passthrough profiles.`,
    );
  }
  if (profile.passThrough && network.portIsolation) {
    throw badRequest(`${cannot}. Networks with Port Isolation enabled are not supported on passthrough profiles.`);
  }
  if (profile.filterId && !NETWORK_FILTERS.some(({ id }) => id === profile.filterId)) {
    throw badRequest(
      `${cannot}. vNIC profile '${profile.name}' has an invalid network filter id '${profile.filterId}'.`,
    );
  }
  if (profile.failoverId && vnicProfiles(engine).get(profile.failoverId)?.passThrough !== false) {
    throw badRequest(`${cannot}. Failover must be valid non-passthrough vNIC profile.`);
  }
  if (profile.failoverId && !(profile.passThrough && profile.migratable)) {
    throw badRequest(`${cannot}. Failover vNIC profile is supported only for migratable passthrough vNIC profiles.`);
  }
  checkCustomProperties(profile, cannot);
}

function checkCustomProperties({ customProperties = [] }: VnicProfileRecord, cannot: string): void {
  const unknown = customProperties.filter(({ name = "" }) => !CUSTOM_PROPERTIES.has(name));
  const illegal = customProperties.filter(({ name = "", value = "" }) => !CUSTOM_PROPERTIES.get(name)?.test(value));
  if (illegal.length === 0) return;
  const [culprits, cause] =
    unknown.length > 0 ? [unknown, "are not configured by the system"] : [illegal, "have illegal values"];
  const keys = culprits.map(({ name }) => name).join(",");
  throw badRequest(`${cannot} if some of the specified custom properties ${cause}. The keys are: ${keys}`);
}

function add(request: Request, body: VnicProfile): Reply {
  const { engine } = request;
  if (body.name === undefined) throw mandatory("profile.name");
  if (body.network?.id === undefined) throw mandatory("profile.network.id");
  const network = resolve(networks(engine).all(), body.network, "Network");
  const profile = edited(plainProfile(network), body);
  if (profile.passThrough && !body.network_filter) profile.filterId = undefined;
  check(engine, profile, "add");
  vnicProfiles(engine).put(profile);
  return created("VnicProfile", { ...view(profile), href: href("networks", network.id, "vnicprofiles", profile.id) });
}

function addressed(request: Request): VnicProfileRecord {
  const profile = vnicProfiles(request.engine).require(request.param("profile"));
  if (request.pattern.startsWith("networks/") && profile.networkId !== request.param("network")) throw missing();
  return profile;
}

function update(request: Request): Reply {
  const { engine } = request;
  const profile = addressed(request);
  const body = request.body("VnicProfile");
  engine.locks.assertFree("edit VM network interface profile", profile.id);
  if ((body.network?.id ?? profile.networkId) !== profile.networkId) {
    throw badRequest(
      "Cannot edit VM network interface profile. VM network interface profile's network cannot be changed.",
    );
  }
  const next = edited(profile, body);
  check(engine, next, "edit");
  const served = vnicProfiles(engine).filter(({ failoverId }) => failoverId === profile.id);
  if (served.length > 0) {
    const names = served.map(({ name }) => `\t${name}`).join(",\n");
    throw badRequest(`Cannot edit VM network interface profile. Profile is selected as failover for: ${names}.`);
  }
  if ((["portMirroring", "passThrough", "failoverId"] as const).some((member) => next[member] !== profile[member])) {
    checkProfileUnused(
      "edit",
      vmsWhere(engine, (vm) => vm.vnicProfileIds.includes(profile.id)),
    );
  }
  return ok("VnicProfile", view(Object.assign(profile, next)));
}

function remove(request: Request): Reply {
  const { engine } = request;
  const { id } = addressed(request);
  const uses = (user: { vnicProfileIds: string[] }): boolean => user.vnicProfileIds.includes(id);
  engine.locks.assertFree("remove VM network interface profile", id);
  checkProfileUnused("remove", vmsWhere(engine, uses), templatesWhere(engine, uses));
  vnicProfiles(engine).delete(id);
  return done();
}

vnicProfiles.deleted.on((engine, { id }) => {
  for (const profile of vnicProfiles(engine).filter(({ failoverId }) => failoverId === id))
    profile.failoverId = undefined;
});

function routes(router: Router): void {
  // Any search for profiles comes back empty.
  router.get("vnicprofiles", (request) =>
    list("VnicProfile", request.query("search") ? [] : vnicProfiles(request.engine).all().map(view)),
  );
  router.post("vnicprofiles", (request) => add(request, request.body("VnicProfile")));
  router.put("vnicprofiles/:profile", update);
  router.get("networks/:network/vnicprofiles", (request) =>
    list("VnicProfile", vnicProfiles(request.engine).by("network", request.param("network")).map(view)),
  );
  router.post("networks/:network/vnicprofiles", (request) =>
    add(request, { ...request.body("VnicProfile"), network: { id: request.param("network") } }),
  );
  router.put("networks/:network/vnicprofiles/:profile", () => ({ status: 405 }));
  for (const path of ["vnicprofiles/:profile", "networks/:network/vnicprofiles/:profile"]) {
    router.get(path, (request) => ok("VnicProfile", view(addressed(request))));
    router.delete(path, remove);
  }
}

export const part: Part = { routes };
