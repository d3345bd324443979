import { z } from "zod";
import { integer, ipAddress, text } from "../../lifecycle";

export const vlanId = (): z.ZodType<number> => integer({ min: 0, max: 4094 });

export const nameServers = (): z.ZodArray<z.ZodType<string>> => z.array(ipAddress());

export function validateNameServers(
  servers: readonly (string | undefined)[] = [],
  problem: (reason: string) => void,
): void {
  const known = servers.filter((it) => it !== undefined);
  if (servers.length > 3) problem("It takes at most three addresses.");
  if (new Set(known).size < known.length) problem("It has an address twice.");
  if (known.some((it) => /:.*\./.test(it))) problem("The engine takes no IPv4 address inside an IPv6 one.");
}

export const networkLabel = (): z.ZodType<string> =>
  text({ pattern: /^[\w-]*$/, accepts: "a label of ASCII letters, digits, _ and -" });
