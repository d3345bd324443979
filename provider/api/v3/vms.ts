import type { Network, Nic, ReportedDevice, Snapshot, Template, Vm, VnicProfile } from "../../../model";
import { type Context, isSet, type Route, route, unsupported, withoutQuery } from "../older/route";
import { BLANK_TEMPLATE } from "../built-in";
import { atLeast } from "../versions";
import { childOf, element, type XmlElement } from "../xml/document";
import { diskOf } from "./disks";
import { flagIf, withValue } from "./documents";

/** Puts the disks that a body's attachments name where v3 expects them. */
function withDisks({ rest }: Context, document: XmlElement | undefined, attachments: Vm["disk_attachments"]): void {
  const children = attachments?.map((attachment) => rest.dialect.encode("Disk", diskOf(attachment)));
  if (children) document?.children.push(element("disks", { children }));
}

/** Before 3.3 a NIC joins a network directly. Each VM network then stands for a profile with its own id and name. */
function profilesOf(networks: Network[]): VnicProfile[] {
  const forVms = networks.filter(({ usages }) => usages?.includes("vm") ?? true);
  return forVms.map(({ id, name }) => ({ id, name, network: { id }, port_mirroring: false }));
}

const withProfile = (nic: Nic): Nic => ({ ...nic, vnic_profile: nic.network && { id: nic.network.id } });
const withNetwork = ({ vnic_profile: profile, ...nic }: Nic): Nic => ({
  ...nic,
  network: profile && { id: profile.id },
});

const PROFILE_ROUTES = [
  route<VnicProfile>({
    path: "vnicprofiles",
    list: async ({ rest }) => profilesOf(await rest.list("Network", "networks")),
    add: ({ version }, _, { doing }) => Promise.reject(unsupported(doing, "A vNIC profile", "3.3", version)),
  }),
  route<VnicProfile>({
    path: "networks/*/vnicprofiles",
    list: async ({ rest, ids: [network] }) => profilesOf([await rest.get("Network", `networks/${network}`)]),
  }),
  route<Nic>({
    path: "templates/*/nics",
    list: async ({ rest, path }) => (await rest.list("Nic", path)).map(withProfile),
  }),
  route<Nic>({
    path: "vms/*/nics",
    list: async ({ rest, path }) => (await rest.list("Nic", path)).map(withProfile),
    async add({ rest, path, version }, nic, options) {
      if (!nic.vnic_profile?.id && !atLeast(version, "3.2")) {
        throw unsupported(options.doing, "A NIC without a network", "3.2", version);
      }
      const reply = await rest.add("Nic", path, withNetwork(nic), options);
      return { ...reply, body: withProfile(reply.body) };
    },
  }),
  route<Nic>({
    path: "vms/*/nics/*",
    async update({ rest, path }, nic, options) {
      const reply = await rest.update("Nic", path, withNetwork(nic), options);
      return { ...reply, body: withProfile(reply.body) };
    },
  }),
];

export const VM_ROUTES: Route[] = [
  ...PROFILE_ROUTES.map((one) => ({ ...one, before: "3.3" })),
  route<Vm>({
    path: "vms",
    add(context, { disk_attachments, ...vm }, options) {
      const body = { template: { id: BLANK_TEMPLATE }, ...vm };
      const document = context.rest.dialect.encode("Vm", body);
      withDisks(context, document, disk_attachments);
      if (isSet(options, "clone")) withValue(document, "disks/clone", true);
      if (isSet(options, "clone_permissions")) withValue(document, "permissions/clone", true);
      return context.rest.add("Vm", "vms", body, withoutQuery(options), document);
    },
  }),
  {
    path: "vms/*",
    async remove({ api, rest, path, version }, options) {
      const keepsDisks = isSet(options, "detach_only");
      const detachesByItself = atLeast(version, "3.2");
      if (keepsDisks && !detachesByItself && (await rest.find("Vm", path))) {
        for (const { id } of await api.list("DiskAttachment", `${path}/diskattachments`)) {
          await api.remove(`${path}/diskattachments/${id}`, withoutQuery(options));
        }
      }
      let document = flagIf(keepsDisks && detachesByItself, "vm/disks/detach_only");
      if (isSet(options, "force")) document = withValue(document ?? element("action"), "force", true);
      return rest.remove(path, withoutQuery(options), document);
    },
  },
  route<ReportedDevice>({
    path: "vms/*/reporteddevices",
    before: "3.2",
    list: async ({ rest, ids: [vm] }) => (await rest.get("Vm", `vms/${vm}`)).reported_devices ?? [],
  }),
  route<Snapshot>({
    path: "vms/*/snapshots",
    add(context, { disk_attachments, ...snapshot }, options) {
      const document = context.rest.dialect.encode("Snapshot", snapshot);
      withDisks(context, document, disk_attachments);
      return context.rest.add("Snapshot", context.path, snapshot, options, document);
    },
  }),
  route<Template>({
    path: "templates",
    add(context, template, options) {
      const { disk_attachments, ...vm } = template.vm ?? {};
      const document = context.rest.dialect.encode("Template", { ...template, vm });
      withDisks(context, childOf(document, "vm"), disk_attachments);
      if (isSet(options, "clone_permissions")) withValue(document, "permissions/clone", true);
      if (isSet(options, "seal")) throw unsupported(options.doing, "Sealing a template", "4.1", context.version);
      return context.rest.add("Template", "templates", template, withoutQuery(options), document);
    },
  }),
  {
    path: "storagedomains/*/vms/*/import",
    act({ rest, path }, { collapse_snapshots, ...body }, options) {
      const document = rest.dialect.encode("Action", body);
      if (collapse_snapshots || isSet(options, "collapse_snapshots"))
        withValue(document, "vm/snapshots/collapse_snapshots", true);
      return rest.act(path, body, withoutQuery(options), document);
    },
  },
];
