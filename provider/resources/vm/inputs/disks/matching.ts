/** Which disk an entry of `disks` means, as long as no id is noted for it. */
import type { InlineDisk } from "./properties";

export interface Candidate {
  name: string;
  /** Only a disk that came with the VM is taken for an entry that gives it another name. */
  inherited: boolean;
}

/** `suffix` is what the engine appended to the names when it copied the disks. A name that two disks have means none. */
export function matchDisks<Disk extends Candidate>(
  entries: [string, InlineDisk | undefined][],
  disks: readonly Disk[],
  suffix?: string,
): Map<string, Disk> {
  const found = new Map<string, Disk>();
  const claim = (means: (disk: Disk, key: string, name: string) => boolean): void => {
    for (const [key, entry] of entries.filter(([it]) => !found.has(it))) {
      const taken = [...found.values()];
      const [match, rival] = disks.filter((disk) => !taken.includes(disk) && means(disk, key, entry?.name ?? key));
      if (match && !rival) found.set(key, match);
    }
  };
  claim((disk, _, name) => disk.name === name);
  if (suffix) claim((disk, _, name) => disk.inherited && disk.name === name + suffix);
  claim((disk, key) => disk.inherited && disk.name === key);
  if (suffix) claim((disk, key) => disk.inherited && disk.name === key + suffix);
  return found;
}
