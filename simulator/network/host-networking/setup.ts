import type { Action } from "../../../model";
import { badRequest, conflict, type Engine, type Request } from "../../core";
import type { HostRecord } from "../../inventory/infrastructure/records";
import { networks } from "../../inventory/infrastructure/tables";
import { checkPlan } from "./checks";
import { commit, configure, isConfigurable, SETUP_NETWORKS, unconfigure } from "./configuration";
import { CANNOT, planSetup } from "./plan";

const LOCK_WAIT_MS = 20_000;

/** Waits for the host's network lock, and holds it for as long as a run takes. */
async function takeTurn(engine: Engine, host: HostRecord): Promise<void> {
  let tooLate = false;
  const timer = engine.clock.afterMs(LOCK_WAIT_MS, () => (tooLate = true));
  const isFree = (): boolean => host.networkOperations === 0;
  while (!isFree() && !tooLate) await engine.clock.until(() => isFree() || tooLate);
  timer.cancel();
  if (!isFree()) {
    throw conflict(
      `${CANNOT} Another Setup Networks or Host Refresh process in progress on the host. Please try later.`,
    );
  }
  let over = false;
  host.networkOperations++;
  engine.clock.after(SETUP_NETWORKS, () => {
    host.networkOperations--;
    over = true;
  });
  await engine.clock.until(() => over);
}

export async function setUpNetworks(request: Request, host: HostRecord, action: Action): Promise<void> {
  const { engine } = request;
  request.job(`Configuring networks on host ${host.name}`);
  engine.locks.assertFree("setup Networks", host.id);
  await takeTurn(engine, host);
  if (!isConfigurable(host)) {
    throw conflict(`${CANNOT} Operation can be performed only when Host status is Maintenance, Up, NonOperational.`);
  }
  const plan = planSetup(engine, host, action);
  checkPlan(engine, host, plan);
  if (engine.hostFailures.fails("setupNetworks", host.name, host.id)) {
    throw badRequest("Network error during communication with the Host.");
  }
  for (const { id, networkId } of host.attachments) {
    const kept = plan.attachments.some((attachment) => attachment.id === id);
    if (!kept) unconfigure(host, networks(engine).require(networkId).vdsmName);
  }
  const { running } = host.machine;
  const removedBonds = running.bonds.map(({ name }) => name).filter((name) => !plan.bonds.some((b) => b.name === name));
  running.networks = running.networks.filter(({ nic }) => !removedBonds.includes(nic));
  running.bonds = plan.bonds;
  host.labels = plan.labels;
  host.attachments = plan.attachments;
  for (const attachment of plan.attachments) if (plan.changed.has(attachment.id)) configure(engine, host, attachment);
  if (action.commit_on_success) commit(host);
}
