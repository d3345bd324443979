import type { Vm } from "../../../../model";
import { BLANK_TEMPLATE } from "../../../api";
import type { CreateStep } from "../../../lifecycle";
import { createFromOrigin } from "../../backup/vm-origins";
import type { VmValues } from "../inputs/block";
import { completed } from "../inputs/blocks";
import { inheritedOverrides, templateDisks } from "../inputs/disks/placing";
import { settingsOf } from "../inputs/settings";
import { templateOf } from "../inputs/source";
import { note } from "../notes";
import { noteNewGuest } from "./guest";
import { waitUntilSteady } from "./power";
import { onceSiteAllows } from "./site-readiness";

export async function createVm(step: CreateStep<Vm, VmValues>): Promise<void> {
  const { wanted } = step;
  const template = await templateOf(step, wanted);
  const templateId = template?.id ?? (wanted.template || BLANK_TEMPLATE);
  const isCopy = !!(wanted.snapshot || wanted.fromBackup || wanted.fromExport);
  const sources = template && templateId !== BLANK_TEMPLATE ? await templateDisks(step, templateId) : [];
  if (isCopy || templateId !== BLANK_TEMPLATE)
    note(step, { inheriting: !template || sources.map(({ disk }) => disk?.alias ?? "") });
  if (wanted.snapshot) note(step, { copySuffix: `_${wanted.name}` });
  noteNewGuest(step, wanted, !template || !!template.initialization?.root_password);
  if (await onceSiteAllows(step, () => createFromOrigin(step))) return;

  const settings = await completed(step.body(), {
    isAdd: true,
    base: settingsOf(template ?? {}),
    wanted,
    context: step,
  });
  const origin: Vm = wanted.snapshot
    ? { snapshots: [{ id: wanted.snapshot }] }
    : { template: { id: templateId }, disk_attachments: await inheritedOverrides(step, sources, wanted) };
  const query = { clone: (wanted.clone && templateId !== BLANK_TEMPLATE) || undefined };
  const added = await onceSiteAllows(step, () => step.add({ body: { ...settings, ...origin }, query }));
  // If its disks cannot be made the VM vanishes, and only this request's job tells why.
  if (added.body.status === "image_locked") await waitUntilSteady({ ...step, path: added.path }, added.body, added);
}
