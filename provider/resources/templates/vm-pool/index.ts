import { z } from "zod";
import type { Disk } from "../../../../model";
import { atLeast, awaitEndOfWork } from "../../../api";
import {
  choice,
  defineResource,
  flag,
  integer,
  kinds,
  pathOf,
  propertiesOf,
  reference,
  text,
} from "../../../lifecycle";
import { IN_TRANSITION } from "../../storage/disk/edits";
import { descriptionProblem } from "../../storage/disk/texts";
import { profileIn } from "../cpu-profile-choice";
import { VM_DESCRIPTION_LENGTH } from "../description";
import { editOf } from "./latest-version";
import { diskIdsOf, membersOf, refuseLosses, untilMade } from "./members";
import { poolName } from "./names";
import { planPool } from "./plan";

const { required, optional, output } = propertiesOf("VmPool");

export const vmPool = defineResource({
  name: "VmPool",
  description:
    "Identical VMs from one template, which users take and give back. Removing it powers off and removes its VMs.",
  kind: kinds.vmPool,
  roles: ["workload"],
  scope: ["cluster"],
  timeoutMinutes: 120,
  properties: {
    name: optional(poolName, {
      description: "The name. Its VMs are NAME-1, NAME-2 and so on, or have their number in place of a run of ?.",
      path: "name",
      change: "replace",
    }),
    description: optional(text({ maxLength: 4000 }), { description: "What the pool is for.", path: "description" }),
    comment: optional(text(), { description: "A note for administrators.", path: "comment" }),
    cluster: required(reference(kinds.cluster), {
      description: "The cluster of the VMs.",
      path: "cluster",
      change: "replace",
    }),
    template: required(reference(kinds.template), {
      description: "The template that the VMs are thin copies of.",
      path: "template",
      change: "replace",
    }),
    useLatestTemplateVersion: optional(flag(), {
      description: "Whether the VMs move to each new version of the template as they stop.",
      path: "use_latest_template_version",
      engineDefault: false,
    }),
    size: optional(integer({ min: 1 }), {
      description: "How many VMs the pool has.",
      defaultText: "`1`",
      changeLimit: "grow",
      path: "size",
      keepWhenRemoved: true,
      always: true,
    }),
    prestartedVms: optional(integer({ min: 0, max: 32767 }), {
      description: "How many free VMs the engine keeps running, ready to be taken.",
      path: "prestarted_vms",
      engineDefault: 0,
    }),
    maxUserVms: optional(integer({ min: 1, max: 32767 }), {
      description: "How many of the VMs one user may have at once.",
      path: "max_user_vms",
      engineDefault: 1,
    }),
    type: optional(choice(["automatic", "manual"]), {
      description: "Whether a VM goes back to the pool when it stops, or only when an administrator returns it.",
      path: "type",
      engineDefault: "automatic",
      change: "replace",
    }),
    stateful: optional(flag(), {
      description: "Whether a VM keeps its data from one user to the next.",
      path: "stateful",
      engineDefault: false,
      change: "replace",
    }),
    autoStorageSelect: optional(flag(), {
      description: "Whether the disks are spread over all domains that hold the template's.",
      path: "auto_storage_select",
      engineDefault: false,
      change: "replace",
    }),
    removeUserData: optional(flag(), {
      description:
        "Lets the pool be removed or replaced although its VMs are stateful, are taken by users, or have more disks. " +
        "It must be applied by an update before the removal.",
      writeOnly: true,
      default: false,
    }),
    vms: output(z.array(text()), {
      description: "The ids of the pool's VMs, in the order of their names.",
      changesWith: ["size"],
    }),
  },

  validate({ known: { size, prestartedVms = 0 }, problem }) {
    if (size !== undefined && prestartedVms > size) problem("prestartedVms", `The pool has only ${size} VMs.`);
  },

  plan: planPool,

  async observe(pool, { engine, declared }) {
    const vms = (await membersOf(engine, pool)).flatMap(({ id }) => id ?? []);
    // The pool then reads as made from the newest version, which must not replace it.
    const follows = pool.use_latest_template_version || declared?.useLatestTemplateVersion !== undefined;
    return follows && declared?.template ? { vms, template: declared.template } : { vms };
  },

  async create(step) {
    const { engine, wanted, body, add } = step;
    const template = await engine.get("Template", pathOf(kinds.template, wanted.template));
    const needsProfile = template.cluster?.id !== wanted.cluster && atLeast(await engine.version(), "3.6");
    const profile = needsProfile ? await profileIn(step, wanted.cluster) : {};
    // A new pool's VMs get its description, so it must be one that a VM can have. An edit takes any.
    const description = descriptionProblem(wanted.description, VM_DESCRIPTION_LENGTH) ? undefined : wanted.description;
    const reply = await add({
      body: { ...body(), description, vm: profile.cpu_profile && profile },
      retryOn: IN_TRANSITION,
    });
    await untilMade(engine, reply.body, wanted.size ?? 1, reply);
  },

  async update({ engine, entity, label, wanted, changes, creating, body, put }) {
    const after = await put(await editOf(engine, entity, body()), { retryOn: IN_TRANSITION });
    if (creating || changes.has("size")) await untilMade(engine, entity, wanted.size ?? 0, after);
    if (after && changes.has("useLatestTemplateVersion"))
      await awaitEndOfWork(engine, after, `updating the VMs of ${label}`);
  },

  planReplace: async (step) => refuseLosses(step, await membersOf(step.engine, step.entity)),
  takesAlong: { kind: kinds.vm, among: (ids, { actual }) => ids.filter((id) => actual.vms?.includes(id)) },

  async delete(step) {
    const { engine, entity, label, remove } = step;
    const members = await membersOf(engine, entity);
    await refuseLosses(step, members);
    const diskIds = await Promise.all(members.map(({ id }) => diskIdsOf(engine, pathOf(kinds.vm, `${id}`))));
    await remove({ retryOn: IN_TRANSITION });
    // The disks go in the background, and keep their template and their domain from being removed meanwhile.
    const disks = (): Promise<(Disk | undefined)[]> =>
      Promise.all(diskIds.flat().map((id) => engine.find("Disk", pathOf(kinds.disk, id))));
    await engine.waitFor(async () => (await disks()).every((disk) => disk?.status !== "locked"), {
      doing: `waiting for the disks of ${label} to go`,
    });
  },
});
