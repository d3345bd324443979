import { z } from "zod";
import type { Disk, Vm, VmPool } from "../../../model";
import { atLeast, BLANK_TEMPLATE, looseTerm, type Accepted, type Engine } from "../../api";
import {
  choice,
  defineResource,
  flag,
  inputName,
  integer,
  isDenied,
  kinds,
  listed,
  pathOf,
  propertiesOf,
  PropertyError,
  reference,
  scalar,
  text,
  type ObjectStep,
} from "../../lifecycle";
import { IN_TRANSITION } from "../storage/disk/edits";
import { profileIn } from "./cpu-profile-choice";

const { required, optional, output } = propertiesOf("VmPool");

/** A VM's name has at most 64 characters, and its number needs some. */
const LONGEST_NAME = 58;
const NAME_CHARACTERS = "letters, digits, dots, _ and -, with at most one run of ?";

const poolName = scalar(
  z
    .string()
    .max(LONGEST_NAME)
    .regex(/^[\p{L}0-9._-]+\?*[\p{L}0-9._-]*$/u),
  {
    type: "string",
    accepts: `a name of 1 to ${LONGEST_NAME} ${NAME_CHARACTERS}`,
    naming: { maxLength: LONGEST_NAME, character: /[\p{L}0-9._-]/u, characters: NAME_CHARACTERS },
  },
);

async function membersOf(engine: Engine, { id, name = "" }: VmPool): Promise<Vm[]> {
  const vms = await engine.list("Vm", "vms", { search: looseTerm("pool", name) });
  return vms
    .filter((vm) => vm.vm_pool?.id === id)
    .sort((a, b) => `${a.name}`.localeCompare(`${b.name}`, "en", { numeric: true }));
}

/** An object's list includes what it inherits. Empty for a user who may not read it. */
async function permissionIds(engine: Engine, path: string): Promise<(string | undefined)[]> {
  try {
    return (await engine.list("Permission", `${path}/permissions`)).map(({ id }) => id);
  } catch (error) {
    if (isDenied(error)) return [];
    throw error;
  }
}

async function diskIdsOf(engine: Engine, path: string): Promise<string[]> {
  return (await engine.list("DiskAttachment", `${path}/diskattachments`)).flatMap(({ id }) => id ?? []);
}

/** What would be lost with the pool's VMs, as a phrase for each. */
async function lossesOf(engine: Engine, pool: VmPool, members: Vm[]): Promise<string[]> {
  if (pool.stateful) return members.map(({ name }) => `VM ${name} keeps its state`);
  const inherited = await permissionIds(engine, pathOf(kinds.vmPool, `${pool.id}`));
  const lossOf = async ({ id, name, template }: Vm): Promise<string[]> => {
    const path = pathOf(kinds.vm, `${id}`);
    const [disks, templateDisks, permissions] = await Promise.all([
      diskIdsOf(engine, path),
      diskIdsOf(engine, pathOf(kinds.template, `${template?.id}`)),
      permissionIds(engine, path),
    ]);
    if (disks.length > templateDisks.length) return [`VM ${name} has a disk that is not the template's`];
    // Taking a VM gives its user a permission on it.
    return permissions.some((permission) => !inherited.includes(permission)) ? [`VM ${name} is taken by a user`] : [];
  };
  return (await Promise.all(members.map(lossOf))).flat();
}

async function refuseLosses(
  { engine, entity, label, declared }: ObjectStep<VmPool, unknown> & { declared: { removeUserData?: boolean } },
  members: Vm[],
): Promise<void> {
  const reasons = declared.removeUserData ? [] : await lossesOf(engine, entity, members);
  if (reasons.length > 0) {
    throw new Error(
      `Removing ${label} would destroy its VMs, and ${listed(reasons)}. ` +
        `Detach those VMs from the pool, or set ${inputName("removeUserData")} to true and apply that first.`,
    );
  }
}

async function untilMade(engine: Engine, pool: VmPool, size: number, after?: Accepted): Promise<void> {
  const isMade = async (): Promise<boolean> => {
    const members = await membersOf(engine, pool);
    return members.length >= size && members.every(({ status }) => status !== "image_locked");
  };
  await engine.waitFor(isMade, { doing: `waiting for the VMs of pool ${pool.name}`, after });
}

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
    description: optional(text(), { description: "What the pool is for.", path: "description" }),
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
      always: true,
    }),
    prestartedVms: optional(integer({ min: 0 }), {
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

  plan({ known, current }) {
    const held = current?.actual.size ?? 0;
    if (known.template === BLANK_TEMPLATE)
      throw new PropertyError("template", "A pool cannot be made from the Blank template.");
    if (known.size !== undefined && known.size < held) {
      throw new PropertyError(
        "size",
        `The pool has ${held} VMs, and the engine cannot shrink it. Detach the VMs that can go from the pool first, or set the size to ${held}.`,
      );
    }
    return Promise.resolve();
  },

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
    const reply = await add({ body: { ...body(), vm: profile.cpu_profile && profile }, retryOn: IN_TRANSITION });
    await untilMade(engine, reply.body, wanted.size ?? 1, reply);
  },

  async update({ engine, entity, wanted, changes, creating, put }) {
    const after = await put(undefined, { retryOn: IN_TRANSITION });
    if (creating || changes.has("size")) await untilMade(engine, entity, wanted.size ?? 0, after);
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
