import type { Vm } from "../../../../model";
import { overlay } from "../../../lifecycle";
import { availability } from "./availability";
import type { Block, Request } from "./block";
import { cdrom } from "./cdrom";
import { cpu } from "./cpu";
import { devices } from "./devices";
import { disks } from "./disks";
import { general } from "./general";
import { guest } from "./guest";
import { addresses } from "./guest/addresses";
import { memory } from "./memory";
import { nics } from "./nics";
import { numa } from "./numa";
import { source } from "./source";
import { system } from "./system";
import { tags } from "./tags";

/** In the order in which they are checked. */
export const BLOCKS: readonly Block[] = [
  source,
  general,
  memory,
  cpu,
  system,
  availability,
  disks,
  nics,
  numa,
  cdrom,
  guest,
  devices,
  tags,
  addresses,
];

export async function completed(body: Vm, request: Request): Promise<Vm> {
  const additions = await Promise.all(BLOCKS.map(async (block) => block.complete?.(body, request) ?? {}));
  return additions.reduce(overlay, body);
}
