import { z } from "zod";
import { hasAdministratorRole } from "../../api/rights";
import { createBackup } from "../../backup/create";
import { forgetBackup } from "../../backup/forget";
import { storedBytes, STRATEGY_NAMES } from "../../backup/repository/manifest";
import { Repository, type StoredBackup } from "../../backup/repository/repository";
import {
  DEFAULT_FREEZE_SECONDS,
  DEFAULT_MAX_INCREMENTALS,
  FREEZE_MODES,
  MAX_FREEZE_SECONDS,
} from "../../backup/settings";
import { rightsObstacle } from "../../backup/strategies";
import { isNamed } from "../../backup/subject";
import {
  choice,
  defineResource,
  flag,
  integer,
  kinds,
  messageOf,
  propertiesOf,
  PropertyError,
  type ReadStep,
  reference,
  size,
  text,
} from "../../lifecycle";
import { folderPath, methodProperties, planStrategy, REPOSITORY, sameFolder } from "./properties";
import { planSnapshotOf } from "./stateless-source";

/** Kept in the resource's notes too, for a machine on which the repository is not mounted. */
const summarySchema = z.object({
  vm: z.string(),
  path: z.string(),
  createdAt: z.string(),
  parent: z.string(),
  strategy: z.enum(STRATEGY_NAMES),
  consistency: z.string(),
  storedBytes: z.number(),
});

interface Found extends z.infer<typeof summarySchema> {
  stored?: StoredBackup;
}

const { required, optional, output } = propertiesOf<Found>();
const plain = propertiesOf();
const takesAnother = { change: "replace", writeOnly: true } as const;

const properties = {
  vm: required(reference(kinds.vm), { description: "The VM to back up.", change: "replace", read: ({ vm }) => vm }),
  repository: required(folderPath(), {
    description: `${REPOSITORY} It is made if need be.`,
    same: sameFolder,
    ...takesAnother,
  }),
  triggers: optional(z.array(text()), {
    description: "Any values. When one changes, a new backup is taken.",
    ...takesAnother,
  }),
  excludeDisks: optional(z.array(text()), {
    description: "The names or ids of disks to leave out.",
    unordered: true,
    ...takesAnother,
  }),
  ...methodProperties,
  maxIncrementals: optional(integer({ min: 0 }), {
    description: "How many incremental backups may follow a full one; 0 makes each a full one.",
    defaultText: `\`${DEFAULT_MAX_INCREMENTALS}\``,
    writeOnly: true,
  }),
  consistency: optional(
    z.object({
      freeze: plain.optional(choice(FREEZE_MODES), {
        description:
          "Whether the guest agent freezes the file systems. With `prefer`, the backup warns and goes on if it cannot.",
        defaultText: '`"prefer"`',
      }),
      freezeSeconds: plain.optional(integer({ min: 1, max: MAX_FREEZE_SECONDS }), {
        description: "The longest that the guest stays frozen.",
        defaultText: `\`${DEFAULT_FREEZE_SECONDS}\``,
      }),
      before: plain.optional(text(), {
        description: "A shell command, run on this machine before the point in time is fixed.",
      }),
      after: plain.optional(text(), {
        description: "A shell command, run once the point in time is fixed or that has failed.",
      }),
    }),
    { description: "How the guest is brought to rest.", writeOnly: true },
  ),
  deleteFiles: optional(flag(), {
    description: "Whether deleting or replacing this resource removes its files, once no other backup rests on them.",
    defaultText: "`false`",
    writeOnly: true,
  }),
  path: output(text(), { description: "The backup's own folder.", read: ({ path }) => path }),
  createdAt: output(text(), {
    description: "When it was taken, in ISO 8601 and UTC.",
    read: ({ createdAt }) => createdAt,
  }),
  parent: output(text(), {
    description: "The id of the backup that it rests on; empty for a full one.",
    read: ({ parent }) => parent,
  }),
  usedStrategy: output(choice(STRATEGY_NAMES), {
    description: "The strategy that took it.",
    read: ({ strategy }) => strategy,
  }),
  achievedConsistency: output(text(), {
    description: "`powered_off`, `frozen` or `crash`.",
    read: ({ consistency }) => consistency,
  }),
  storedBytes: output(size(), { description: "The size of its own images.", read: ({ storedBytes }) => storedBytes }),
};

function summaryOf({ folder, manifest }: StoredBackup): z.infer<typeof summarySchema> {
  const { id, vm, createdAt, parent = "", strategy, consistency } = manifest;
  return {
    vm: vm.id,
    path: folder.pathOf(id),
    createdAt,
    parent,
    strategy,
    consistency,
    storedBytes: storedBytes(manifest),
  };
}

/** A backup is gone only if its VM's folder is there without it. An unmounted repository proves nothing. */
async function find({ id, declared, notes, warn }: ReadStep<{ repository: string }>): Promise<Found | undefined> {
  const remembered = summarySchema.parse(notes.summary);
  const folder = new Repository(declared?.repository ?? "").folderOf(remembered.vm);
  try {
    if (!(await folder.exists())) throw new Error(`there is no folder ${folder.path} on this machine`);
    if (!(await folder.ids()).includes(id)) return undefined;
    const stored = { folder, manifest: await folder.read(id) };
    return { ...summaryOf(stored), path: remembered.path, stored };
  } catch (error) {
    warn(`Backup ${id} cannot be read: ${messageOf(error)}.`);
    return remembered;
  }
}

export const backup = defineResource<Found, typeof properties>({
  name: "Backup",
  description:
    "A backup of a VM in a repository folder: its OVF, and its disks as qcow2 images. Its id is what `fromBackup` of a `Vm` takes.",
  properties,
  timeoutMinutes: 12 * 60,
  importForms: false,
  isOffEngine: true,
  since: "4.0",
  find,

  async plan(step) {
    const { engine, known, current, isUnknown } = step;
    if (isUnknown("strategy")) return;
    const lack = !current && (await rightsObstacle(engine, known.strategy));
    if (lack) throw new PropertyError("strategy", lack);
    await planStrategy(step, "strategy", known.strategy);
    if (current) return;
    if ((known.strategy ?? "cbt") !== "cbt" || !(await hasAdministratorRole(engine)))
      await planSnapshotOf(step, known.vm, ". Only cbt needs none, and it takes an administrator role");
  },

  async create({ engine, wanted, notes, warn, created }) {
    const stored = await createBackup(engine, wanted.vm, wanted);
    notes.summary = summaryOf(stored);
    created(stored.manifest.id);
    for (const name of wanted.excludeDisks ?? []) {
      if (!stored.manifest.omittedDisks.some((disk) => isNamed(disk, name)))
        warn(`excludeDisks: the VM has no disk ${name}.`);
    }
  },

  async delete({ engine, entity, declared }) {
    if (entity.stored) await forgetBackup(engine, entity.stored, declared.deleteFiles ?? false);
  },
});
