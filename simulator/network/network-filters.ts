import type { NetworkFilter } from "../../model";
import { list, missing, ok, type Part, type Router } from "../core";

export const NO_MAC_SPOOFING = "d2370ab4-fee3-11e9-a310-8c1645ce738e";

/** The filters that libvirt brings, each with the first part of its id. */
const LIBVIRT_FILTERS = {
  "allow-arp": "81c3a2f0",
  "allow-dhcp": "81c3aeb2",
  "allow-incoming-ipv4": "81c3d392",
  "allow-ipv4": "81c3da90",
  "clean-traffic": "81c3df04",
  "no-arp-ip-spoofing": "81c3e22e",
  "no-arp-mac-spoofing": "81c3e530",
  "no-arp-spoofing": "81c3e88c",
  "no-ip-multicast": "81c3ebac",
  "no-ip-spoofing": "81c3ee90",
  "no-mac-broadcast": "81c3f412",
  "no-mac-spoofing": "81c3f94e",
  "no-other-l2-traffic": "81c3fe9e",
  "no-other-rarp-traffic": "81c402b8",
  "qemu-announce-self": "81c405ba",
  "qemu-announce-self-rarp": "81c408ee",
};

export const NETWORK_FILTERS: NetworkFilter[] = [
  { id: NO_MAC_SPOOFING, name: "vdsm-no-mac-spoofing", version: { major: 3, minor: 2 } },
  ...Object.entries(LIBVIRT_FILTERS).map(([name, start]) => {
    return { id: `${start}-fc14-11f1-8faa-02fc00000001`, name, version: { major: 3, minor: 6 } };
  }),
  { id: "eb1b8eb6-fc14-11f1-9d2a-02fc00000001", name: "clean-traffic-gateway", version: { major: 4, minor: 2 } },
];

function routes(router: Router): void {
  router.get("networkfilters", () => list("NetworkFilter", NETWORK_FILTERS));
  router.get("clusters/:cluster/networkfilters", () => list("NetworkFilter", NETWORK_FILTERS));
  router.get("networkfilters/:filter", (request) => {
    const filter = NETWORK_FILTERS.find(({ id }) => id === request.param("filter"));
    if (!filter) throw missing();
    return ok("NetworkFilter", filter);
  });
}

export const part: Part = { routes };
