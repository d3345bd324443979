import type { Host } from "../../../../model";
import { atLeast, supports } from "../../../api";
import {
  anyOf,
  defineResource,
  describeAll,
  fromEngine,
  inputName,
  isDenied,
  kinds,
  listed,
  NotYet,
  orNone,
  overlay,
  patiently,
  PropertyError,
  removing,
  type DeleteStep,
  type Path,
  type UpdateStep,
} from "../../../lifecycle";
import { hostsOfDataCenter } from "../../network/on-hosts";
import { domainsIn } from "../../storage/storage-domain/membership";
import { removingDomainsOf } from "../../storage/storage-domain/turns";
import { agentsOf, fenceAgent, putAgents, removeAgents } from "./fence-agents";
import { foresee } from "./foresee";
import { foreseeNetworks } from "./foresee-networks";
import {
  checkLayout,
  keepingManagement,
  layoutOf,
  NETWORKING,
  observeNetworking,
  updateNetworking,
} from "./networking";
import { properties, type HostValues } from "./properties";
import { atRest, awaitInstallation, bringUp, credentials, dataCenterOf, enterMaintenance, reinstall } from "./status";
import { validate } from "./validate";

type Step = UpdateStep<Host, HostValues>;

const STILL_NEEDED = /set to run specifically|VMs are still running|contains a local Storage Domain/;

/** The engine changes these only on a host that is out of service. */
const IN_MAINTENANCE = ["cluster", "sshPort"] as const;

function needsMaintenance({ path }: { path: Path }): boolean {
  return IN_MAINTENANCE.some((input) => input === path[0]);
}

async function updateSettings(step: Step): Promise<void> {
  await putAgents(step, step.wanted.fenceAgents ?? []);
  await step.put(step.body(step.changes.where((change) => change.path[0] !== "state" && !needsMaintenance(change))));
  await removeAgents(step);
}

async function changeInMaintenance(step: Step): Promise<void> {
  // Noted in the state, so that a host is back in service even if the change takes a second run.
  if (step.entity.status === "up") step.notes.wasUp = true;
  await enterMaintenance(step);
  await step.put(step.body(step.changes.where(needsMaintenance)));
}

/** Once the last host is gone, the engine can neither deactivate nor detach the domains. */
async function checkStorageIsServed(step: DeleteStep<Host, HostValues>, host: Host): Promise<void> {
  const dataCenter = await dataCenterOf(step, host);
  if (host.status !== "up" || !dataCenter) return;
  const hosts = await hostsOfDataCenter(step, dataCenter);
  if (hosts.some(({ id, status }) => id !== host.id && status === "up")) return;
  const domains = await domainsIn(step, dataCenter);
  const inService = domains.filter(({ status }) => status !== "maintenance");
  // A domain that has just been detached still needs a host to be removed.
  const leaving = step.others().filter(removingDomainsOf(dataCenter));
  if (inService.length === 0 && leaving.length === 0) return;
  const names =
    inService.length > 0 ? listed(describeAll("storage domain", inService)) : "storage that is being removed";
  throw new NotYet(
    `Refusing to remove ${step.label}, the last working host for ${names}. ` +
      "Remove the storage first; a StorageDomain goes before the host that its `host` refers to. " +
      'To remove the host anyway, first set its state to "maintenance".',
  );
}

/** The host holds the domain, the domain leaves only with its data center, and a front end removes that last. */
async function checkLocalStorageCanGo(
  step: DeleteStep<Host, HostValues>,
  dataCenter: string | undefined,
): Promise<void> {
  const { engine, label } = step;
  if (!dataCenter || supports(await engine.version(), "detachLastDomain")) return;
  const { name, local } = await engine.get("DataCenter", `datacenters/${dataCenter}`);
  const [last, ...others] = local ? await domainsIn(step, dataCenter) : [];
  if (!last || others.length > 0) return;
  throw new Error(
    `Before engine 4.2, ${label} cannot go while its local data center has storage domain ${last.name}, which leaves ` +
      `only with the data center. If that is to go too, use Force Remove on data center ${name} in the portal, and ` +
      "run this again. That drops whatever the data center still holds from the engine, and leaves the host's files.",
  );
}

export const host = defineResource({
  name: "Host",
  description: "A hypervisor, with its networks and power management. Creating one installs it over SSH.",
  kind: kinds.host,
  roles: ["host"],
  scope: ["cluster"],
  timeoutMinutes: 90,
  properties,
  validate,

  async plan(step) {
    const { engine, known, changes, current, preview } = step;
    const turnsOn = known.powerManagement?.enabled && changes.has("powerManagement.enabled");
    if (
      turnsOn &&
      !step.declares("fenceAgents") &&
      (!current || (await agentsOf({ engine, ...current })).length === 0)
    ) {
      throw new PropertyError("powerManagement.enabled", `It needs at least one of ${inputName("fenceAgents")}.`);
    }
    for (const [index, { address }] of (known.fenceAgents ?? []).entries()) {
      const at = ["fenceAgents", index, "password"];
      const isNew = address !== undefined && !current?.actual.fenceAgents?.some((held) => held.address === address);
      if (isNew && !step.declares(at)) throw new PropertyError(at, "A new fence agent needs it.");
    }
    if (changes.has(...NETWORKING)) {
      const layout = current ? await layoutOf(engine, current.entity) : { nics: [], attachments: [] };
      const effective = { ...step, changes: (await keepingManagement(step, current?.entity)).effective };
      if (!NETWORKING.some((input) => step.isUnknown(input))) await checkLayout(effective, known, layout);
      if (preview) await foreseeNetworks(effective, layout);
    }
    if (preview) await foresee(step);
    if (!current) return;
    if (
      preview &&
      current.entity.status === "up" &&
      (changes.has(...IN_MAINTENANCE) || known.state === "maintenance")
    ) {
      step.warn(`Host ${current.entity.name} will go into maintenance, and its VMs will migrate to other hosts.`);
    }
  },

  async find({ engine, id, path }) {
    try {
      return await engine.find("Host", path);
    } catch (error) {
      // A user with no administrator role may list hosts, but not read one.
      const shown = isDenied(error) && (await engine.list("Host", "hosts")).find((it) => it.id === id);
      if (shown) return shown;
      throw error;
    }
  },

  async observe(entity, step) {
    const { declared } = step;
    const [networking, agents] = await Promise.all([
      observeNetworking(entity, step),
      !declared || declared.fenceAgents ? orNone(agentsOf(step)) : undefined,
    ]);
    return { ...networking, fenceAgents: agents?.map((agent) => fromEngine(fenceAgent, agent)) };
  },

  async create(step) {
    const { engine, wanted } = step;
    const staysOut = wanted.state === "maintenance" && atLeast(await engine.version(), "4.3");
    // Power management can be enabled only once there is an agent.
    const settings = { ...step.body(), status: undefined, power_management: undefined };
    const { path } = await step.add({
      body: { ...overlay<Host>(settings, credentials(wanted)), override_iptables: wanted.configureFirewall },
      query: { activate: staysOut ? false : undefined, reboot: wanted.rebootAfterInstall },
    });
    await awaitInstallation({ ...step, path });
  },

  async update(first) {
    const { label, wanted, notes } = first;
    await updateSettings(first);
    const needsHost = first.creating || notes.wasUp || first.changes.has(...IN_MAINTENANCE, "state", ...NETWORKING);
    if (!needsHost) return;
    const { status } = await atRest(first, `waiting for ${label}`);
    if (first.changes.has(...IN_MAINTENANCE)) await changeInMaintenance(first);
    if (status === "install_failed") await reinstall(first, wanted);
    if (wanted.state === "maintenance") await enterMaintenance(first);
    await updateNetworking(await first.again());
    const state = wanted.state ?? (notes.wasUp || status !== "maintenance" ? "up" : "maintenance");
    if (state === "up") await bringUp(first, Object.keys(wanted.labels ?? {}).length > 0);
    delete notes.wasUp;
  },

  deletesAfter: async (step) => ({
    awaited: "VMs and storage to be removed",
    steps: anyOf(removing("workload"), removingDomainsOf(await dataCenterOf(step, step.entity))),
  }),

  async delete(step) {
    const { entity, label } = step;
    const dataCenter = await dataCenterOf(step, entity);
    if (entity.status !== "install_failed") await enterMaintenance(step, (now) => checkStorageIsServed(step, now));
    await checkLocalStorageCanGo(step, dataCenter);
    await patiently(step, { doing: `waiting until ${label} can be spared`, refusal: STILL_NEEDED }, () =>
      step.remove(),
    );
  },
});
