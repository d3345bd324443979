import type { Action, NetworkAttachment, NetworkLabel, UnmanagedNetwork } from "../../../model";
import {
  bare,
  created,
  done,
  entityNotFound,
  Fault,
  incomplete,
  list,
  missing,
  ok,
  ref,
  type Part,
  type Reply,
  type Request,
  type Router,
} from "../../core";
import { addressedHost } from "../../inventory/infrastructure/hosts";
import type { AttachmentRecord, HostRecord } from "../../inventory/infrastructure/records";
import { clusters, hosts } from "../../inventory/infrastructure/tables";
import { commit, isConfigurable, unconfigure } from "./configuration";
import { setUpNetworks } from "./setup";
import { addressedNic, attachmentView, nicReference, nicsOf, unmanagedNetworksOf } from "./views";

const NIC = "hosts/:host/nics/:nic";

function setUp(request: Request, action: Action): Promise<void> {
  return setUpNetworks(request, addressedHost(request), action);
}

function synchronizeAll(request: Request, host: HostRecord): Promise<void> {
  const synchronized_network_attachments = host.attachments.map(({ id }) => ({ id }));
  return setUpNetworks(request, host, { synchronized_network_attachments, commit_on_success: true });
}

function attachmentsAt(request: Request): AttachmentRecord[] {
  const nic = request.pattern.startsWith(NIC) ? addressedNic(request).name : undefined;
  return addressedHost(request).attachments.filter((attachment) => nic === undefined || attachment.nic === nic);
}

function viewOf(request: Request, id: string | undefined): NetworkAttachment {
  const attachment = attachmentsAt(request).find((candidate) => candidate.id === id);
  if (!attachment) throw missing();
  return attachmentView(request.engine, addressedHost(request), attachment);
}

async function addAttachment(request: Request): Promise<Reply> {
  const body = request.body("NetworkAttachment");
  const host_nic = request.pattern.startsWith(NIC) ? ref(addressedNic(request).id) : body.host_nic;
  const before = addressedHost(request).attachments.map(({ id }) => id);
  await setUp(request, { modified_network_attachments: [{ ...body, id: undefined, host_nic }] });
  const { attachments } = addressedHost(request);
  const added =
    attachments.find(({ networkId }) => networkId === body.network?.id) ??
    attachments.find(({ id }) => !before.includes(id));
  return created("NetworkAttachment", viewOf(request, added?.id));
}

function attachmentRoutes(router: Router, path: string): void {
  const addressed = (request: Request): NetworkAttachment => viewOf(request, request.param("attachment"));
  router.get(path, (request) =>
    list(
      "NetworkAttachment",
      attachmentsAt(request).map(({ id }) => viewOf(request, id)),
    ),
  );
  router.post(path, addAttachment);
  router.get(`${path}/:attachment`, (request) => ok("NetworkAttachment", addressed(request)));
  router.put(`${path}/:attachment`, async (request) => {
    const { id } = addressed(request);
    await setUp(request, { modified_network_attachments: [{ ...request.body("NetworkAttachment"), id }] });
    return ok("NetworkAttachment", addressed(request));
  });
  router.delete(`${path}/:attachment`, async (request) => {
    await setUp(request, { removed_network_attachments: [addressed(request)] });
    return done();
  });
}

function labelRoutes(router: Router): void {
  const labels = (request: Request): NetworkLabel[] => {
    const host = addressedHost(request);
    const { name } = addressedNic(request);
    const own = [...host.labels].filter(([, nic]) => nic === name);
    return own.map(([id, nic]) => ({ id, host_nic: nicReference(host, nic) }));
  };
  const label = (request: Request, id = request.param("label")): NetworkLabel => {
    const found = labels(request).find((candidate) => candidate.id === id);
    if (!found) throw missing();
    return found;
  };
  router.get(`${NIC}/networklabels`, (request) => list("NetworkLabel", labels(request)));
  router.post(`${NIC}/networklabels`, async (request) => {
    const { id } = request.body("NetworkLabel");
    if (!id) throw incomplete("NetworkLabel", "id", "add");
    await setUp(request, { modified_labels: [{ id, host_nic: ref(addressedNic(request).id) }] });
    return created("NetworkLabel", label(request, id));
  });
  router.get(`${NIC}/networklabels/:label`, (request) => ok("NetworkLabel", label(request)));
  router.delete(`${NIC}/networklabels/:label`, async (request) => {
    await setUp(request, { removed_labels: [label(request)] });
    return done();
  });
}

function unmanagedRoutes(router: Router): void {
  const all = (request: Request): UnmanagedNetwork[] => unmanagedNetworksOf(request.engine, addressedHost(request));
  const addressed = (request: Request): UnmanagedNetwork => {
    const found = all(request).find(({ id }) => id === request.param("network"));
    if (!found) throw missing();
    return found;
  };
  router.get("hosts/:host/unmanagednetworks", (request) => list("UnmanagedNetwork", all(request)));
  router.get("hosts/:host/unmanagednetworks/:network", (request) => ok("UnmanagedNetwork", addressed(request)));
  router.delete("hosts/:host/unmanagednetworks/:network", (request) => {
    unconfigure(addressedHost(request), addressed(request).name ?? "");
    return done();
  });
}

function routes(router: Router): void {
  router.get("hosts/:host/nics", (request) => {
    const host = hosts(request.engine).get(request.param("host"));
    if (!host) throw entityNotFound("Host");
    return list("HostNic", nicsOf(request.engine, host));
  });
  router.get(NIC, (request) => ok("HostNic", addressedNic(request)));
  attachmentRoutes(router, "hosts/:host/networkattachments");
  attachmentRoutes(router, `${NIC}/networkattachments`);
  labelRoutes(router);
  unmanagedRoutes(router);
  router.action("hosts/:host/setupnetworks", async (request) => {
    const action = request.body("Action");
    await setUp(request, action).catch((error: unknown) => {
      throw error instanceof Fault ? bare(error) : error;
    });
    return done(action);
  });
  router.action("hosts/:host/commitnetconfig", (request) => {
    const host = addressedHost(request);
    request.job(`Committing network changes on host ${host.name}`);
    request.engine.locks.assertFree("commit network changes", host.id);
    commit(host);
    return done({ host: ref(host.id) });
  });
  router.action("hosts/:host/syncallnetworks", async (request) => {
    await synchronizeAll(request, addressedHost(request));
    return done();
  });
  router.action("clusters/:cluster/syncallnetworks", async (request) => {
    const { id } = clusters(request.engine).require(request.param("cluster"));
    const own = hosts(request.engine).by("cluster", id);
    for (const host of own.filter(isConfigurable)) await synchronizeAll(request, host);
    return done();
  });
}

export const part: Part = { routes };
