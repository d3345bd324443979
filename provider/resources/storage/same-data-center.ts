import { kinds, PropertyError, warnOfRefusal, type Context, type Kind } from "../../lifecycle";

export type Placed = [kind: Kind, id: string | undefined];

/** An earlier step of the same run may still move one of these. */
const MOBILE: Kind[] = [kinds.storageDomain, kinds.host];

/** The engine copies, moves and exports disks only within a data center. */
export async function planSameDataCenter(
  step: Context & { preview: boolean },
  input: string,
  named: Placed,
  home: Placed,
): Promise<void> {
  const { directory, preview } = step;
  const [there, here] = await Promise.all(
    [named, home].map(async ([kind, id]) => (id ? directory.holderOf(kind, id, kinds.dataCenter) : undefined)),
  );
  if (!there || !here || there === here) return;
  const nameOf = async (id: string): Promise<string> => (await directory.nameById(kinds.dataCenter, id)) ?? id;
  const fact = `The ${named[0].noun} is in data center ${await nameOf(there)}, and the ${home[0].noun} in ${await nameOf(here)}`;
  if (!MOBILE.includes(named[0]) && !MOBILE.includes(home[0]))
    throw new PropertyError(input, `${fact}. The engine needs both in the same one.`);
  if (preview) warnOfRefusal(step, input, fact, "this run brings them together first");
}
