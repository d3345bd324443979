import { defineResource, inputName, kinds, type Context } from "../../../lifecycle";
import { attachmentsTo } from "../../vm/neighbours";
import { profileIn } from "../cpu-profile-choice";
import { validateMemory } from "../hardware";
import { removeCarrier } from "./carrier";
import { completed, createTemplate, untilReady } from "./create";
import { needsTpm } from "./machine";
import { planTemplate } from "./plan";
import { templateProperties } from "./properties";
import { planTemplateReplacement, removeTemplate } from "./remove";

async function tidyUp({ engine, exclusive }: Context, diskId: string | undefined): Promise<void> {
  if (diskId) await exclusive(`disk:${diskId}`, () => removeCarrier(engine, diskId));
}

export const template = defineResource({
  name: "Template",
  description:
    "A master copy that VMs are made from, or a new version of one. It is made from a VM, a snapshot or a disk.",
  kind: kinds.template,
  roles: ["workload"],
  scope: ["cluster", "vm"],
  timeoutMinutes: 360,
  ownsName: (inputs) => inputs.baseTemplate === undefined,
  properties: templateProperties,

  validate(step) {
    const { declares, problem } = step;
    validateMemory(step);
    if (declares("vm") && declares("disk")) problem("disk", "Give a vm or a disk, not both.");
    if (declares("disk") && !declares("cluster")) problem("cluster", "It is required for a template from a disk.");
    if (declares("snapshot") && !declares("vm")) problem("vm", "It is required with a snapshot.");
    if (declares("baseTemplate") && declares("name"))
      problem("name", `A version has the name of its base template. Use ${inputName("versionName")} instead.`);
  },
  plan: planTemplate,
  planReplace: planTemplateReplacement,
  takesAlong: {
    kind: kinds.disk,
    among: (ids, { entity }) => ids.filter((id) => entity.disk_attachments?.some((attachment) => attachment.id === id)),
  },

  readOptions: () => ({ follow: ["disk_attachments.disk"] }),

  createsAfter: ({ wanted: { vm, snapshot } }) => (vm && !snapshot ? attachmentsTo(vm) : undefined),
  create: createTemplate,

  async update(first) {
    const { engine, path, label, creating, wanted } = first;
    if (first.entity.status === "locked") await untilReady(engine, path, label);
    if (creating) await tidyUp(first, wanted.disk);
    const body = first.body();
    if (Object.keys(body).length === 0) return;
    // The engine refuses an edit that does not mention a TPM which the system needs.
    const tpm_enabled = (await needsTpm(first, body.os?.type ?? first.entity.os?.type)) || undefined;
    const profile = await profileIn(first, body.cluster?.id);
    await first.put({
      ...(await completed(first, body, first.entity, wanted)),
      ...profile,
      tpm_enabled,
    });
  },

  async delete(step) {
    await removeTemplate(step);
    await tidyUp(step, step.declared.disk);
  },
});
