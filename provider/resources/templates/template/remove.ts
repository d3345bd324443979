import type { Template, Vm } from "../../../../model";
import { EngineError } from "../../../api";
import {
  inputName,
  kinds,
  listed,
  pathOf,
  type DeleteStep,
  type ObjectStep,
  type ReplaceStep,
} from "../../../lifecycle";
import { IN_TRANSITION } from "../../storage/disk/edits";

const USED_BY_VMS = /being used by the following VMs: ([^\s\]]+?)\.?(?:\s|\]|$)/;
const USED_BY_DISKS = /Disk\(s\) are based on it/;
const UUIDS = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;

/** Waits for what the refusal names to go, if it is going. */
async function outlasts(
  { engine, id, label, waitForOthers }: DeleteStep<Template, unknown>,
  refusal: string,
): Promise<boolean> {
  const doing = `waiting for what is based on ${label} to go`;
  const vms = USED_BY_VMS.exec(refusal)?.[1]?.split(",");
  if (vms) {
    const areGone = async (): Promise<boolean> => {
      const found = await Promise.all(vms.map((name) => engine.named("Vm", kinds.vm.collection, name)));
      return !found.flat().some((vm) => vm.template?.id === id);
    };
    return waitForOthers(areGone, doing);
  }
  if (!USED_BY_DISKS.test(refusal)) return false;
  // A removed VM's disks stay for a while, locked.
  const settled = async (): Promise<"gone" | "there" | undefined> => {
    const disks = await Promise.all(
      (refusal.match(UUIDS) ?? []).map((disk) => engine.find("Disk", pathOf(kinds.disk, disk))),
    );
    if (disks.some((disk) => disk?.status === "locked")) return undefined;
    return disks.some(Boolean) ? "there" : "gone";
  };
  return (await engine.waitFor(settled, { doing })) === "gone";
}

function refuseProtected({ entity, label }: ObjectStep<Template, unknown>): void {
  if (entity.delete_protected)
    throw new Error(
      `The ${label} is protected from deletion. Set ${inputName("deleteProtected")} to false in an update first.`,
    );
}

/** The engine refuses while a thin VM or its disk rests on the template, and names it. */
export async function removeTemplate(step: DeleteStep<Template, unknown>): Promise<void> {
  refuseProtected(step);
  const met = new Set<string>();
  for (;;) {
    try {
      return await step.remove({ retryOn: IN_TRANSITION });
    } catch (error) {
      const refusal = error instanceof EngineError ? (error.detail ?? "") : "";
      if (met.has(refusal) || !(await outlasts(step, refusal))) throw error;
      met.add(refusal);
    }
  }
}

export async function planTemplateReplacement(step: ReplaceStep<Template, unknown>): Promise<void> {
  const { engine, id, label, warn } = step;
  refuseProtected(step);
  const resting = (await engine.list("Vm", kinds.vm.collection)).filter(({ template }) => template?.id === id);
  if (resting.length === 0) return;
  const stays = await Promise.all(
    resting.map((vm) => (vm.vm_pool ? step.outlasts("VmPool", `${vm.vm_pool.id}`) : step.outlasts("Vm", `${vm.id}`))),
  );
  const names = (vms: Vm[]): string => listed(vms.map(({ name }) => `${name}`));
  const advice = `To keep them, leave it as it is and declare a new version with ${inputName("baseTemplate")}.`;
  if (stays.includes(true)) {
    const staying = names(resting.filter((_, index) => stays[index]));
    throw new Error(`The ${label} cannot be replaced, because these VMs rest on it and stay: ${staying}. ${advice}`);
  }
  warn(
    `These VMs rest on ${label}: ${names(resting)}. It cannot be removed unless this run replaces them all. ${advice}`,
  );
}
