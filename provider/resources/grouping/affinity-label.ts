import { z } from "zod";
import {
  defineResource,
  describeAll,
  flag,
  inputName,
  kinds,
  listed,
  objectName,
  propertiesOf,
  reference,
} from "../../lifecycle";
import { MEMBER_KINDS, membersOf, setMembers, type MemberList } from "./members";

const { optional } = propertiesOf("AffinityLabel");

const LISTS: MemberList[] = ["vms", "hosts"];

export const affinityLabel = defineResource({
  name: "AffinityLabel",
  description: "A label on VMs and hosts, by which affinity groups name their members.",
  kind: kinds.affinityLabel,
  properties: {
    name: optional(objectName("unicode", 50), { description: "The name, unique in the engine.", path: "name" }),
    hasImplicitAffinityGroup: optional(flag(), {
      description:
        "Whether the labelled VMs may run only on the labelled hosts, with no affinity group to say so. " +
        "Only clusters below version 4.4 heed it.",
      path: "has_implicit_affinity_group",
      engineDefault: false,
      // The API reads it from an add, and not from an update.
      change: "replace",
      clear: {},
    }),
    vms: optional(z.array(reference(kinds.vm)), { description: "All the VMs that have the label.", unordered: true }),
    hosts: optional(z.array(reference(kinds.host)), {
      description: "All the hosts that have the label.",
      unordered: true,
    }),
  },

  async plan({ known, changes, preview, warn }) {
    if (!preview || !known.hasImplicitAffinityGroup || !changes.has("hasImplicitAffinityGroup")) return;
    warn(
      `${inputName("hasImplicitAffinityGroup")}: A cluster of version 4.4 or later ignores it, and cannot be updated ` +
        "while one of its VMs or hosts has such a label. Declare an AffinityGroup with this label instead.",
    );
  },

  async planReplace({ directory, id, label, warn }) {
    const groups = (await directory.all(kinds.affinityGroup)).map(({ entity }) => entity);
    const users = groups.filter((it) =>
      [...(it.vm_labels ?? []), ...(it.host_labels ?? [])].some((one) => one.id === id),
    );
    if (users.length === 0) return;
    const names = listed(describeAll("affinity group", users));
    warn(`The old ${label} leaves ${names}. A group that gives it by name gets the new one only after a refresh.`);
  },

  async observe(_, { engine, path }) {
    const [vms, hosts] = await Promise.all(LISTS.map((list) => membersOf(engine, path, list)));
    return { vms, hosts };
  },

  async update({ engine, path, wanted, changes, put }) {
    await put();
    for (const list of LISTS) if (changes.has(list)) await setMembers(engine, path, list, wanted[list] ?? []);
  },

  async delete({ engine, directory, path, label, declared, waitForOthers, remove }) {
    const strangers = async (): Promise<string[]> => {
      const names: string[] = [];
      for (const list of LISTS) {
        const kind = MEMBER_KINDS[list];
        for (const id of await membersOf(engine, path, list))
          if (!declared[list]?.includes(id)) names.push(`${kind.noun} ${(await directory.nameById(kind, id)) ?? id}`);
      }
      return names;
    };
    if (
      !(await waitForOthers(async () => (await strangers()).length === 0, `waiting for the members of ${label} to go`))
    ) {
      throw new Error(
        `Removing ${label} would take it off ${listed(await strangers())}, which the program does not list. Take it off first.`,
      );
    }
    // The engine refuses to remove a label that has members.
    for (const list of LISTS) await setMembers(engine, path, list, []);
    await remove();
  },
});
