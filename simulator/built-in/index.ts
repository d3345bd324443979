import { list, missing, ok, type Part } from "../core";
import { apiRoot } from "./api-root";
import { CLUSTER_LEVELS, OPERATING_SYSTEMS, PERMITS } from "./generated/objects";
import { systemOption } from "./options";

function byId<Item extends { id: string }>(items: Item[], id: string): Item {
  const item = items.find((candidate) => candidate.id === id);
  if (!item) throw missing();
  return item;
}

const levels = CLUSTER_LEVELS.map((level) => ({ ...level, permits: PERMITS }));

export const part: Part = {
  routes(router) {
    router.get("", apiRoot);
    router.get("clusterlevels", () => list("ClusterLevel", levels));
    router.get("clusterlevels/:level", (request) => ok("ClusterLevel", byId(levels, request.param("level"))));
    router.get("options/:option", (request) =>
      ok(
        "SystemOption",
        systemOption(
          request,
          levels.map(({ id }) => id),
        ),
      ),
    );
    router.get("operatingsystems", () => list("OperatingSystemInfo", OPERATING_SYSTEMS));
    router.get("operatingsystems/:system", (request) =>
      ok("OperatingSystemInfo", byId(OPERATING_SYSTEMS, request.param("system"))),
    );
  },
};
