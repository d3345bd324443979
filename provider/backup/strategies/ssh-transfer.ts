import { posix } from "node:path";
import { z } from "zod";
import type { Host } from "../../../model";
import { type Extent, ShortRead } from "../../api/transfer/image";
import { uuid } from "../repository/manifest";
import { captureChain, nameOf, type Volume, type VolumeReader } from "./snapshot-chain";
import { shellQuote, SshSession, type SshTarget } from "./ssh-session";
import type { Run, Strategy } from "./strategy";

const STORAGE_ROOT = "/rhev/data-center";
const fileMap = z.array(z.object({ start: z.number(), length: z.number(), zero: z.boolean() }));

/** Prints the map of the file's holes, then answers each line "OFFSET LENGTH" with those bytes. It only ever reads. */
const SERVE_VOLUME = `
qemu-img map --output=json --force-share -f raw "$1" || exit
printf '\\0'
while read -r offset length; do
  dd if="$1" bs=1M iflag=skip_bytes,count_bytes,nocache skip="$offset" count="$length" status=none || exit
done`;

/** Reads the volumes of a snapshot straight from a host's storage. */
export const sshTransfer: Strategy = async (run) => {
  const { engine, subject } = run;
  const target = { host: await chooseHost(run), settings: run.settings.ssh ?? {}, signal: engine.signal };
  const cluster = await engine.get("Cluster", `clusters/${subject.vm.cluster?.id}`);
  const dataCenterId = uuid.parse(cluster.data_center?.id);
  engine.status(`connecting to host ${target.host.name}`);
  await SshSession.run(target, "printf '\\0'", (session) => session.receiveText());
  return () => captureChain(run, volumeReader(target, dataCenterId));
};

/** A running VM's own host has its volumes active already. */
async function chooseHost({ engine, subject: { vm, name } }: Run): Promise<Host> {
  if (vm.host?.id) return engine.get("Host", `hosts/${vm.host.id}`);
  const hosts = await engine.list("Host", "hosts");
  const host = hosts.find(({ cluster, status }) => cluster?.id === vm.cluster?.id && status === "up");
  if (!host) throw new Error(`No host is up in the cluster of VM ${name}.`);
  return host;
}

function volumeReader(target: SshTarget, dataCenterId: string): VolumeReader {
  return (volume, use) =>
    SshSession.run(
      target,
      scriptFor(volume, dataCenterId, target.settings.storageRoot ?? STORAGE_ROOT),
      async (session) => {
        const text = await session.receiveText();
        // A login script may have printed something first.
        const map = fileMap.parse(JSON.parse(text.slice(text.lastIndexOf("["))));
        const extents = map.map(({ start, length, zero }): Extent => ({ start, length, kind: zero ? "zero" : "data" }));
        const size = extents.reduce((sum, { length }) => sum + length, 0);
        let moved = 0;
        let replies = Promise.resolve();
        await use({
          size,
          extents: () => extents,
          async read(buffer, position) {
            if (position + buffer.length > size)
              throw new ShortRead(`${nameOf(volume)} ends sooner than its tables say.`);
            session.send(`${position} ${buffer.length}`);
            await (replies = replies.then(() => session.receive(buffer)));
            moved += buffer.length;
          },
        });
        return moved;
      },
    );
}

/** On block storage a stopped VM's volumes must be activated first. On NFS, root may have fewer rights than vdsm. */
function scriptFor({ domainId, diskId, imageId }: Volume, dataCenterId: string, root: string): string {
  const path = shellQuote(posix.join(root, dataCenterId, domainId, "images", diskId, imageId));
  const image = `storagepoolID=${dataCenterId} storagedomainID=${domainId} imageID=${diskId}`;
  return `
as_vdsm=
if [ "$(id -u)" = 0 ] && id vdsm >/dev/null 2>&1; then as_vdsm="runuser -u vdsm --"; fi
if ! $as_vdsm test -e ${path} && command -v vdsm-client >/dev/null; then
  vdsm-client Image prepare ${image} volumeID=${imageId} >/dev/null </dev/null || exit
  trap 'vdsm-client Image teardown ${image} >/dev/null' EXIT
fi
$as_vdsm sh -c ${shellQuote(SERVE_VOLUME)} sh ${path}`;
}
