/** A domain within one data center: joining it, changing state, and leaving it. */
import type { StorageDomain, StorageDomainStatus } from "../../../../model";
import { looseTerm, supports, type Accepted } from "../../../api";
import { describeAll, kinds, listed, NotYet, patiently, stillHolds, type Context } from "../../../lifecycle";
import { contentsOfDomain } from "./contents";
import { workingHost } from "./hosts";
import type { DomainValues } from "./properties";
import { inStorageTurn, removingDomainsOf } from "./turns";

const PASSING: (StorageDomainStatus | undefined)[] = ["locked", "activating", "preparing_for_maintenance", "detaching"];
const BUSY = /locked domains|contending/i;
const IN_USE =
  /active non-data domains|VMs in a state other than|running VMs|attached to the following VM|no active Host/;

/** What is left of a domain that was told to leave its data center. */
export type Departure = "detached" | "removed" | "stuck";

function canLead({ type, backup }: Pick<StorageDomain, "type" | "backup">): boolean {
  return type === "data" && !backup;
}

export function domainsIn({ engine }: Context, dataCenter: string): Promise<StorageDomain[]> {
  return engine.list("StorageDomain", `datacenters/${dataCenter}/storagedomains`);
}

async function nameOf({ directory }: Context, dataCenter: string): Promise<string> {
  return `data center ${(await directory.nameById(kinds.dataCenter, dataCenter)) ?? dataCenter}`;
}

/** Runs `join` in its turn, once the data center has an active master or this domain can become that. */
export async function awaitMaster(
  context: Context,
  dataCenter: string,
  wanted: Pick<DomainValues, "type" | "backup" | "state">,
  join: () => Promise<unknown>,
): Promise<void> {
  const place = await nameOf(context, dataCenter);
  const masterOf = async (): Promise<StorageDomain | undefined> =>
    (await domainsIn(context, dataCenter)).find(({ master }) => master);
  const doing = `waiting for the master domain of ${place}`;
  // As the master, a domain in maintenance would keep the others from joining.
  if (wanted.state === "maintenance") await context.waitForOthers(async () => Boolean(await masterOf()), doing);
  await patiently(context, { doing, refusal: /no active Host/ }, () =>
    inStorageTurn(context, dataCenter, async () => {
      const master = await masterOf();
      if (master ? master.status !== "active" : !canLead(wanted)) {
        throw new NotYet(
          master
            ? `The master domain of ${place}, ${master.name}, is ${master.status}. Activate it first.`
            : `The ${place} has no data domain, which it needs before any other. Declare one.`,
        );
      }
      await join();
      if (!master) await awaitUp(context, dataCenter, place);
    }),
  );
}

/** Attaches that overlap with the first would each make a master. */
async function awaitUp(context: Context, dataCenter: string, place: string): Promise<void> {
  const { engine } = context;
  const isUp = async (): Promise<boolean> =>
    (await engine.get("DataCenter", `datacenters/${dataCenter}`)).status === "up" ||
    (await domainsIn(context, dataCenter)).some(({ master, status }) => master && status === "maintenance");
  await engine.waitFor(isUp, { doing: `waiting for ${place} to come up` });
}

export class Membership {
  private readonly path: string;
  private readonly label: string;

  constructor(
    private readonly context: Context,
    private readonly dataCenter: string,
    private readonly domain: StorageDomain,
  ) {
    this.path = `datacenters/${dataCenter}/storagedomains/${domain.id}`;
    this.label = `storage domain ${domain.name}`;
  }

  /** Undefined if it is not attached. */
  async status(): Promise<StorageDomainStatus | undefined> {
    return (await domainsIn(this.context, this.dataCenter)).find(({ id }) => id === this.domain.id)?.status;
  }

  async join(state: DomainValues["state"]): Promise<void> {
    const { context, dataCenter, domain, label } = this;
    if (await this.status()) return;
    const doing = `attaching ${label} to ${await nameOf(context, dataCenter)}`;
    const lookUp = async (): Promise<StorageDomain | undefined> => ((await this.status()) ? domain : undefined);
    const attach = async (): Promise<void> => {
      const path = `datacenters/${dataCenter}/storagedomains`;
      await context.engine.add("StorageDomain", path, { id: domain.id }, { doing, lookUp, retryOn: BUSY });
      await this.atRest();
    };
    const type = domain.type === "iso" || domain.type === "export" ? domain.type : "data";
    await awaitMaster(context, dataCenter, { type, backup: domain.backup, state }, attach);
  }

  async reach(state: "active" | "maintenance"): Promise<void> {
    const { context, dataCenter, label } = this;
    if ((await this.status()) === state) return;
    const refusal = state === "active" ? /activate the master|no active Host/ : IN_USE;
    await patiently(context, { doing: `waiting until ${label} can be ${state}`, refusal }, () =>
      inStorageTurn(context, dataCenter, () => this.switchTo(state)),
    );
  }

  /** `erase` lets the engine format a local domain, which it does when it detaches one. */
  async leave({ erase }: { erase: boolean }): Promise<Departure> {
    const { context, dataCenter, domain, label } = this;
    const doing = `waiting until ${label} can leave ${await nameOf(context, dataCenter)}`;
    await patiently(context, { doing }, () => this.checkEmpty());
    // The master goes last, or its role would be handed from one leaving domain to the next.
    if (domain.master)
      await context.after({ awaited: "the other storage domains to be removed", steps: removingDomainsOf(dataCenter) });
    await context.waitForOthers(async () => (await this.dependants()).length === 0, doing);
    let departure: Departure = "detached";
    await patiently(context, { doing, refusal: IN_USE }, () =>
      inStorageTurn(context, dataCenter, async () => (departure = await this.depart(erase))),
    );
    return departure;
  }

  private async checkEmpty(): Promise<void> {
    const contents = await contentsOfDomain(this.context.engine, this.domain);
    if (contents.length > 0) throw stillHolds(this.label, contents);
  }

  /** The domains that cannot do without this one: all the others, if it is the master and none can take over. */
  private async dependants(): Promise<StorageDomain[]> {
    const all = await domainsIn(this.context, this.dataCenter);
    const others = all.filter(({ id }) => id !== this.domain.id);
    const isMaster = all.some(({ id, master }) => master && id === this.domain.id);
    return isMaster && !others.some((one) => canLead(one) && one.status === "active") ? others : [];
  }

  private async depart(erase: boolean): Promise<Departure> {
    const { context, dataCenter, domain, label } = this;
    const { engine } = context;
    if (!(await this.atRest())) return "detached";
    await this.checkEmpty();
    const hasHost = (await workingHost(context, { dataCenter })) !== undefined;
    await this.dismissDependants(hasHost);
    const isLast = (await domainsIn(context, dataCenter)).length === 1;
    if (hasHost) await this.switchTo("maintenance");
    if (isLast && !supports(await engine.version(), "detachLastDomain")) return "stuck";
    // Something may have been put there while it was still active.
    await this.checkEmpty();
    const isLocal = domain.storage?.type === "localfs";
    if (hasHost && (erase || !isLocal)) {
      await this.detach();
      return isLocal ? "removed" : "detached";
    }
    if (erase || (domain.data_centers?.length ?? 0) > 1) {
      throw new Error(`The ${label} needs a working host in ${await nameOf(context, dataCenter)}. Activate one.`);
    }
    await engine.remove(`storagedomains/${domain.id}`, { doing: `removing ${label}`, query: { destroy: true } });
    return "removed";
  }

  /** A data center without a data domain can have no ISO or export domain. Detaching those loses nothing. */
  private async dismissDependants(hasHost: boolean): Promise<void> {
    const { context, dataCenter, label } = this;
    const dependants = await this.dependants();
    const fixed = dependants.filter(({ type, storage }) => !hasHost || type === "data" || storage?.type === "localfs");
    if (fixed.length > 0) {
      throw new NotYet(
        `Refusing to remove ${label}: it is the master, and ${listed(describeAll("storage domain", fixed))} cannot ` +
          "take over. Remove that first, or activate another data domain.",
      );
    }
    for (const other of dependants) {
      const membership = new Membership(context, dataCenter, other);
      await membership.switchTo("maintenance");
      await membership.detach();
      context.warn(
        `Detached the ${other.type} domain ${other.name}, which needed ${label}. Its contents are untouched.`,
      );
    }
  }

  /** Every detach but the master's own needs an active master, so one in maintenance is woken for it. */
  private async detach(): Promise<void> {
    const { context, dataCenter, domain, path, label } = this;
    const master = (await domainsIn(context, dataCenter)).find((one) => one.master && one.id !== domain.id);
    const sleeper = master?.status === "maintenance" ? new Membership(context, dataCenter, master) : undefined;
    await sleeper?.switchTo("active");
    const after = await context.engine.remove(path, { doing: `detaching ${label}`, retryOn: BUSY });
    await context.engine.waitFor(async () => !(await this.status()), {
      doing: `waiting for ${label} to detach`,
      after,
    });
    await sleeper?.switchTo("maintenance");
  }

  private async switchTo(state: "active" | "maintenance"): Promise<void> {
    const { context, path, label, domain } = this;
    const { engine } = context;
    const from = await this.atRest();
    if (from === state) return;
    const [action, doing] = state === "active" ? ["activate", "activating"] : ["deactivate", "deactivating"];
    const tookEffect = async (): Promise<boolean> => (await this.status()) !== from;
    const after = await engine.act(`${path}/${action}`, {}, { doing: `${doing} ${label}`, tookEffect, retryOn: BUSY });
    const status = await this.atRest(after);
    if (status === state) return;
    // A failure shows only in that the status falls back.
    const events = await engine.explain(after);
    const reasons =
      events.length > 0 ? events : await engine.explain({ search: looseTerm("storage.name", `${domain.name}`) });
    throw new Error([`After ${doing} ${label}, it is ${status}.`, ...reasons].join("\n"));
  }

  private async atRest(after?: Accepted): Promise<StorageDomainStatus | undefined> {
    const probe = async (): Promise<{ status?: StorageDomainStatus } | false> => {
      const status = await this.status();
      return !PASSING.includes(status) && { status };
    };
    return (await this.context.engine.waitFor(probe, { doing: `waiting for ${this.label}`, after })).status;
  }
}
