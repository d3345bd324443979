import { z } from "zod";
import { integer, ipAddress, text } from "../../lifecycle";

export const vlanId = (): z.ZodType<number> => integer({ min: 0, max: 4094 });

export const nameServers = (): z.ZodArray<z.ZodType<string>> => z.array(ipAddress());

export const networkLabel = (): z.ZodType<string> =>
  text({ pattern: /^[\w-]*$/, accepts: "a label of ASCII letters, digits, _ and -" });
