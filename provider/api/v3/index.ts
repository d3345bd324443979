/** API v3, as the engines from 3.1 to 3.6 speak it, behind the calls and values of v4. */
import { type Dialect, encodeParameters, encodePath } from "../dialect";
import type { EngineVersion } from "../engine";
import type { Route } from "../older/route";
import { decode, decodeList, encode } from "../xml/codec";
import { DISK_ROUTES } from "./disks";
import { HOST_NETWORK_ROUTES } from "./host-networks";
import { INFRASTRUCTURE_ROUTES } from "./infrastructure";
import { PERMISSION_ROUTES } from "./permissions";
import { ELEMENTS, PATH_SEGMENTS } from "./shapes";
import { fromV3, toV3 } from "./translate";
import { VM_ROUTES } from "./vms";

export const V3_ROUTES: Route[] = [
  ...INFRASTRUCTURE_ROUTES,
  ...HOST_NETWORK_ROUTES,
  ...DISK_ROUTES,
  ...VM_ROUTES,
  ...PERMISSION_ROUTES,
];

/** An engine before 3.4 cuts a search at 100 results unless given a limit. */
const NO_LIMIT = 1_000_000;

export function v3Dialect(version: EngineVersion): Dialect {
  return {
    address(path, { search, from, all_content, ...options }) {
      const segments = path.split("/").map((name, index) => (index % 2 === 0 && PATH_SEGMENTS[name]) || name);
      if (path !== "" && segments.length === 1) options.max ??= version.minor < 4 ? NO_LIMIT : undefined;
      const target = encodePath(segments.join("/")) + encodeParameters(options, ";", ";");
      return {
        target: target + encodeParameters({ search, from }, "?", "&"),
        headers: all_content ? { "All-Content": "true" } : undefined,
      };
    },
    encode(type, value) {
      const document = toV3(type, encode(type, value), version);
      return { ...document, name: ELEMENTS[document.name] ?? document.name };
    },
    decode: (type, source) => decode(type, fromV3(type, source)),
    decodeList: (type, source) => decodeList(type, fromV3(`${type}[]`, source)),
  };
}
