import { inputName, kinds, PropertyError, type Context, type Kind } from "../../lifecycle";

export type Placed = [kind: Kind, id: string | undefined];

/** An earlier step of the same run may still move one of these. */
const MOBILE: Kind[] = [kinds.storageDomain, kinds.host];

/** The engine copies, moves and exports disks only within a data center. */
export async function planSameDataCenter(
  { directory, preview, warn }: Context & { preview: boolean },
  input: string,
  named: Placed,
  home: Placed,
): Promise<void> {
  const [there, here] = await Promise.all(
    [named, home].map(async ([kind, id]) => (id ? directory.holderOf(kind, id, kinds.dataCenter) : undefined)),
  );
  if (!there || !here || there === here) return;
  const nameOf = async (id: string): Promise<string> => (await directory.nameById(kinds.dataCenter, id)) ?? id;
  const problem =
    `The ${named[0].noun} is in data center ${await nameOf(there)}, and the ${home[0].noun} in ` +
    `${await nameOf(here)}. The engine needs both in the same one.`;
  if (!MOBILE.includes(named[0]) && !MOBILE.includes(home[0])) throw new PropertyError(input, problem);
  if (preview) warn(`${inputName(input)}: ${problem}`);
}
