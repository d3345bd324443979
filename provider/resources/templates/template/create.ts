import type { DiskAttachment, Template, Vm, VmBase } from "../../../../model";
import type { Accepted, Engine } from "../../../api";
import { kinds, pathOf, PropertyError, type Context, type CreateStep } from "../../../lifecycle";
import { awaitRollBack } from "../../../api/stateless";
import { IN_TRANSITION } from "../../storage/disk/edits";
import { layoutFor } from "../../storage/disk/layout";
import { isWindows, knownOsType } from "../../vm/inputs/system";
import { attachmentsOf, isRunning, onVm } from "../../vm/neighbours";
import { profileIn } from "../cpu-profile-choice";
import { withCoherentMemory } from "../hardware";
import { withCarrier } from "./carrier";
import { needsTpm } from "./machine";
import type { TemplateValues } from "./properties";

type Step = CreateStep<Template, TemplateValues>;

export async function untilReady(engine: Engine, path: string, label: string, after?: Accepted): Promise<void> {
  const isReady = async (): Promise<boolean> => {
    const { status } = (await engine.find("Template", path)) ?? (await engine.get("Template", path));
    if (status === "illegal") throw new Error(`The engine marks ${label} as illegal: its disks are damaged.`);
    return status !== "locked";
  };
  await engine.waitFor(isReady, { doing: `creating ${label}`, after });
}

/** The body with what must change along with it, for a template that is or starts as `base`. */
export async function completed(
  context: Context,
  body: Template,
  base: VmBase,
  wanted: TemplateValues,
): Promise<Template> {
  const whole = withCoherentMemory(body, base, wanted);
  if (!body.os?.type) return whole;
  // Windows has zone names of its own, and the engine refuses those of the other family.
  const dropsZone = base.time_zone?.name && isWindows(body.os.type) !== isWindows(base.os?.type);
  return {
    ...whole,
    os: { type: await knownOsType(context, body.os.type) },
    time_zone: dropsZone ? { name: "" } : undefined,
  };
}

/** The settings that a template of this VM starts from. */
export async function settingsAt(engine: Engine, vm: Vm, snapshotId: string | undefined): Promise<Vm> {
  if (!snapshotId) return vm;
  return { ...vm, ...(await engine.find("Snapshot", pathOf(kinds.snapshot, `${vm.id}/${snapshotId}`)))?.vm };
}

/** The engine places and converts a template's disks one by one, by the ids of their sources. */
async function placements(step: Step, vmId: string): Promise<DiskAttachment[] | undefined> {
  const { engine, wanted } = step;
  const { storageDomain, format, snapshot } = wanted;
  if (!storageDomain && !format) return undefined;
  const disks = snapshot
    ? await engine.list("Disk", `${pathOf(kinds.snapshot, `${vmId}/${snapshot}`)}/disks`)
    : (await attachmentsOf(engine, vmId)).map(({ disk }) => disk);
  return Promise.all(
    disks
      .filter((disk) => !disk.shareable && !disk.lun_storage)
      .map(async ({ id, storage_domains: domains }) => {
        const domain = storageDomain || domains?.[0]?.id;
        const layout = format && (await layoutFor(step, domain, { format }));
        return { disk: { id, ...layout, storage_domains: [{ id: domain }] } };
      }),
  );
}

async function addFrom(step: Step, vmId: string, settings: Template): Promise<void> {
  const { engine, directory, wanted, add } = step;
  const { snapshot, baseTemplate, seal, clonePermissions } = wanted;
  // A template's name means its newest version, and the engine wants the first.
  const sibling = baseTemplate ? await engine.get("Template", pathOf(kinds.template, baseTemplate)) : undefined;
  const base = sibling && { id: sibling.version?.base_template?.id ?? sibling.id };
  const name = sibling?.name ?? wanted.name ?? "";
  const vm: Vm = {
    id: vmId,
    snapshots: snapshot ? [{ id: snapshot }] : undefined,
    disk_attachments: await placements(step, vmId),
  };

  const within = await directory.lineage(kinds.vm, vmId);
  const namesakes = async (): Promise<Template[]> =>
    (await directory.all(kinds.template, within, name)).map(({ entity }) => entity);
  // After a lost reply, the new template is the one of its name that was not there before.
  await step.exclusive(`template:${name}`, async () => {
    const known = new Set((await namesakes()).map(({ id }) => id));
    const reply = await add({
      // The engine refuses a version without a base, so a first version gets its name from the update that follows.
      body: { ...settings, name, vm, version: base && { ...settings.version, base_template: base } },
      query: { seal: seal || undefined, clone_permissions: clonePermissions || undefined },
      retryOn: IN_TRANSITION,
      lookUp: async () => (await namesakes()).find(({ id }) => !known.has(id)),
    });
    await untilReady(engine, reply.path, `template ${name}`, reply);
  });
}

export async function createTemplate(step: Step): Promise<void> {
  const { engine, wanted } = step;
  const { vm, disk, snapshot } = wanted;
  const from = async (vmId: string): Promise<void> => {
    const source = await engine.waitFor(
      async () => {
        const now = await engine.get("Vm", pathOf(kinds.vm, vmId));
        return (snapshot !== undefined || now.status !== "powering_down") && now;
      },
      { doing: "waiting for the VM to stop" },
    );
    if (!snapshot && isRunning(source))
      throw new PropertyError("vm", `VM ${source.name} is running, and a template needs it stopped.`);
    if (!isRunning(source)) await awaitRollBack({ engine, path: pathOf(kinds.vm, vmId) }, source);
    const settings = await completed(step, step.body(), await settingsAt(engine, source, snapshot), wanted);
    const clusterId = settings.cluster?.id;
    const profile = clusterId === source.cluster?.id ? {} : await profileIn(step, clusterId);
    await addFrom(step, vmId, { ...settings, ...profile });
  };
  if (disk) {
    const { cluster, os, bios, cpu } = await completed(step, step.body(), {}, wanted);
    const tpm_enabled = (await needsTpm(step, os?.type)) || undefined;
    return withCarrier(step, disk, { cluster, os, bios, cpu, tpm_enabled }, from);
  }
  await onVm(step, String(vm), () => from(String(vm)));
}
