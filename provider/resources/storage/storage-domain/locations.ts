/** What the engine takes as the place of a new file domain. Older engines took more, so these are no part of the schema. */
import { isIPv4, isIPv6 } from "node:net";
import type { Some } from "../../../lifecycle";
import { backingOf, storageFor } from "./backings";
import type { DomainValues } from "./properties";

/** The engine keeps `address:path` in one column. */
const LONGEST = 250;
const LABEL = /^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/i;

function isServer(address: string): boolean {
  if (address.startsWith("[")) return address.endsWith("]") && isIPv6(address.slice(1, -1));
  const labels = address.split(".");
  if (isIPv4(address)) return true;
  return labels.every((it) => LABEL.test(it)) && (labels.length === 1 || /\.[a-z\d]{2,}$/i.test(address));
}

/** The engine wants some folder whose name starts with an ordinary character, and that ends the path or has a dot. */
function endsWell(path: string): boolean {
  return path === "/" || /[/\\][^./|^\\]+(\.[^\\]*)?\/?$/.test(path);
}

/** The input at fault, and why. */
export function locationProblem(known: Some<DomainValues>): [input: string, reason: string] | undefined {
  const backing = backingOf(known);
  const { address = "", path } = storageFor(known);
  if (path === undefined) return undefined;
  const at = `${backing}.path`;
  if ((address ? `${address}:${path}` : path).length > LONGEST)
    return [at, `The engine takes at most ${LONGEST} characters for the server and the path together.`];
  if (address.includes(":") && !address.startsWith("["))
    return [`${backing}.address`, "The engine takes an IPv6 address only in brackets, and no port."];
  const folders = backing === "posix" ? path.replace(/^(\[.*?\]|[^:]*):(?=.)/, "") : path;
  if (folders.includes(":") && !(address.startsWith("[") || path.startsWith("[")))
    return [at, "The engine shows such a path only up to its colon, so it could never be read back."];
  if (backing !== "nfs") return undefined;
  if (address && !isServer(address))
    return ["nfs.address", "The engine takes an IP address, or a host name of ASCII letters, digits, - and dots."];
  if (!/^[!-~]+$/.test(path)) return [at, "The engine takes only ASCII characters here, and no spaces."];
  return endsWell(path) ? undefined : [at, "The engine takes no path whose last folder is empty or starts with a dot."];
}
