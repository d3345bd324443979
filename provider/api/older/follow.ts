import { elementOf, isStruct, itemTypeOf, listElementOf, membersOf, type StructName } from "../../../model";
import type { Api } from "../engine";

/** The sub-collections whose path does not follow from the member's name. */
const SUB_COLLECTIONS: Record<string, string> = { agents: "fenceagents", storages: "storage" };

/** Does for an engine without `follow` what the engine would: one read for each link. */
export async function followLinks(
  api: Api,
  type: StructName,
  entity: object,
  path: string,
  links: readonly string[],
): Promise<void> {
  const members = new Set(links.map((link) => link.split(".", 1).join()));
  await Promise.all(
    [...members].map(async (member) => {
      const follow = links.filter((link) => link.startsWith(`${member}.`)).map((link) => link.slice(member.length + 1));
      const memberType = membersOf(type).get(member)?.type ?? "";
      const target = itemTypeOf(memberType) ?? memberType;
      if (!isStruct(target)) throw new Error(`A ${elementOf(type)} has no link "${member}".`);
      if (target !== memberType) {
        const collection = `${path}/${SUB_COLLECTIONS[member] ?? member.replaceAll("_", "")}`;
        Reflect.set(entity, member, await api.list(target, collection, { follow }));
        return;
      }
      const linked: { id?: string; name?: string } | undefined = Reflect.get(entity, member);
      if (!linked?.id) return;
      const home = `${listElementOf(target).replaceAll("_", "")}/${linked.id}`;
      // API v3 gives a whole disk where v4 gives an attachment that points to it.
      if (target === "Disk" && linked.name !== undefined) await followLinks(api, target, linked, home, follow);
      else Reflect.set(entity, member, await api.get(target, home, { follow }));
    }),
  );
}
