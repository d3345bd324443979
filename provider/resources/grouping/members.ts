/** The VMs and hosts of an affinity label or group, through their sub-collections. */
import type { Identified } from "../../../model";
import type { Engine } from "../../api";
import { kinds } from "../../lifecycle";

export const MEMBER_KINDS = { vms: kinds.vm, hosts: kinds.host };

export type MemberList = keyof typeof MEMBER_KINDS;

export async function membersOf(engine: Engine, path: string, list: MemberList): Promise<string[]> {
  return (await engine.list(MEMBER_KINDS[list].type, `${path}/${list}`)).flatMap(({ id }) => id ?? []);
}

/** One at a time: the engine rewrites a whole label for each member, so of parallel changes only one would stay. */
export async function setMembers(engine: Engine, path: string, list: MemberList, wanted: string[]): Promise<void> {
  const { type, noun } = MEMBER_KINDS[list];
  const held = await membersOf(engine, path, list);
  for (const id of held.filter((member) => !wanted.includes(member)))
    await engine.remove(`${path}/${list}/${id}`, { doing: `removing the member ${noun} ${id}` });
  for (const id of wanted.filter((member) => !held.includes(member))) {
    const lookUp = async (): Promise<Identified | undefined> =>
      (await membersOf(engine, path, list)).includes(id) ? { id } : undefined;
    await engine.add(type, `${path}/${list}`, { id }, { doing: `adding the member ${noun} ${id}`, lookUp });
  }
}
