import type { NetworkLabel } from "../../../model";
import {
  badRequest,
  created,
  done,
  incomplete,
  invalidAttribute,
  list,
  missing,
  ok,
  ref,
  type Part,
  type Request,
  type Router,
} from "../../core";
import type { NetworkRecord } from "../../inventory/infrastructure/records";
import { networks } from "../../inventory/infrastructure/tables";
import { pullFromLabelledHosts, pushToHosts } from "../host-networking/configuration";
import { addressedNetwork } from "./networks";

function view(network: NetworkRecord): NetworkLabel {
  return { id: network.label, network: ref(network.id) };
}

function labelled(request: Request): NetworkRecord {
  const network = addressedNetwork(request);
  if (network.label !== request.param("label")) throw missing();
  return network;
}

function routes(router: Router): void {
  router.get("networks/:network/networklabels", (request) => {
    const network = networks(request.engine).get(request.param("network"));
    return list("NetworkLabel", network?.label ? [view(network)] : []);
  });
  router.post("networks/:network/networklabels", (request) => {
    const network = addressedNetwork(request);
    const { id } = request.body("NetworkLabel");
    if (!id) throw incomplete("NetworkLabel", "id", "add");
    if (!/^[\w-]+$/.test(id)) {
      const message = "Network label must be formed only from: English letters, numbers, hyphen or underscore.";
      throw invalidAttribute(message, "label");
    }
    request.engine.locks.assertFree("add Label", network.id);
    if (network.label) throw badRequest("Cannot add Label. The specified network is already labeled.");
    network.label = id;
    pushToHosts(request.engine, network);
    return created("NetworkLabel", view(network));
  });
  router.get("networks/:network/networklabels/:label", (request) => ok("NetworkLabel", view(labelled(request))));
  router.delete("networks/:network/networklabels/:label", (request) => {
    const network = labelled(request);
    request.engine.locks.assertFree("remove Label", network.id);
    pullFromLabelledHosts(request.engine, network);
    network.label = undefined;
    return done();
  });
}

export const part: Part = { routes };
