/** What every engine before a certain 4.x does otherwise, in either API version. */
import type { Action, Disk } from "../../../model";
import type { ActionOptions, Reply } from "../engine";
import { type Context, type Route, route, unsupported } from "./route";

/** Commits by a call of its own, which engines need before 4.3. */
export async function setUpAndCommit(
  { rest, ids: [host] }: Context,
  { commit_on_success: commit, ...change }: Action,
  { doing, retryOn }: ActionOptions,
  setUp: (change: Action) => Promise<Reply<Action>>,
): Promise<Reply<Action>> {
  const reply = await setUp(change);
  if (commit) await rest.act(`hosts/${host}/commitnetconfig`, {}, { doing, retryOn });
  return reply;
}

/** The VMs that hold a disk. Few engines name them, so the others are asked VM by VM. */
async function holdersOf({ api }: Context, disk: Disk): Promise<string[]> {
  const named = disk.vms?.flatMap(({ id }) => id ?? []) ?? [];
  if (named.length > 0) return named;
  const vms = await api.list("Vm", "vms", { follow: ["disk_attachments"] });
  return vms.filter((vm) => vm.disk_attachments?.some(({ id }) => id === disk.id)).flatMap(({ id }) => id ?? []);
}

export const OLDER_ROUTES: Route[] = [
  {
    path: "hosts/*/setupnetworks",
    before: "4.3",
    act: (context, body, options) =>
      setUpAndCommit(context, body, options, (change) => context.rest.act(context.path, change, options)),
  },
  ...["discoveriscsi", "iscsidiscover"].map((name): Route => ({
    path: `hosts/*/${name}`,
    before: "4.4",
    async act({ rest, ids: [host] }, body, options) {
      const reply = await rest.act(`hosts/${host}/iscsidiscover`, body, options);
      const { address, port = 3260 } = body.iscsi ?? {};
      reply.body.discovered_targets ??= reply.body.iscsi_targets?.map((target) => ({ address, port, target }));
      return reply;
    },
  })),
  {
    path: "vms/*/start",
    before: "4.4",
    async act({ rest, path, ids: [vm] }, { use_initialization: wanted, ...body }, options) {
      if (wanted === undefined) return rest.act(path, body, options);
      const isWindows = (await rest.get("Vm", `vms/${vm}`)).os?.type?.startsWith("windows");
      return rest.act(path, { [isWindows ? "use_sysprep" : "use_cloud_init"]: wanted, ...body }, options);
    },
  },
  route<Disk>({
    path: "disks/*",
    before: "4.4",
    async update(context, body, options) {
      const { api, path, version } = context;
      const disk = await api.get("Disk", path);
      const [vm] = await holdersOf(context, disk);
      if (!vm) {
        throw unsupported(
          options.doing,
          "Changing a disk that no VM holds",
          "4.4",
          version,
          "Attach it to a VM first.",
        );
      }
      const reply = await api.update("DiskAttachment", `vms/${vm}/diskattachments/${disk.id}`, { disk: body }, options);
      return { ...reply, body: { ...disk, ...reply.body.disk } };
    },
  }),
];
