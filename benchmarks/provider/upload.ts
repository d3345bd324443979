/** A whole `pulumi up` of a Disk with a source, beside the official client's upload to the same real image daemon. */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureOutsideClients } from "../../scripts/outside-clients";
import { startImageSite } from "../../tests/support/image-site";
import { compareImages, IDENTICAL, makeRaw, MiB } from "../../tests/support/images";
import { pythonTool } from "../../tests/support/tools";
import { Project, timed, type Usage } from "./project";
import { compare, type Benchmark } from "./report";

const SIZE = 4096 * MiB;
const STRIPE = 64 * MiB;

export const upload: Benchmark = async ({ scratch, rounds }, report) => {
  ensureOutsideClients();
  const stripes = Array.from({ length: SIZE / STRIPE / 2 }, (_, at): [number, number] => [2 * at * STRIPE, STRIPE]);
  const image = makeRaw(join(scratch, "image.raw"), SIZE, stripes);
  execFileSync("sync", [image]);
  const { sim, rest, storage, close } = await startImageSite();
  storage.direct = true;

  async function checkAndRemove(): Promise<void> {
    const { id } = (await rest.list("/disks")).find(({ content_type: type }) => type === "data");
    const verdict = compareImages(image, storage.imageOf(id));
    if (verdict !== IDENTICAL) throw new Error(`The upload is wrong: ${verdict}`);
    await rest.waitFor(`/disks/${id}`, ({ status }) => status === "ok");
    await rest.delete(`/disks/${id}`);
    await rest.waitFor(`/disks/${id}`, (disk) => !disk);
  }

  async function ours(): Promise<Usage> {
    const properties = { source: image, storageDomain: "data", format: "raw", sparse: true };
    const project = await Project.create(scratch, { image: { type: "ovirt:Disk", properties } }, sim.env);
    const usage = await project.up();
    await checkAndRemove();
    return usage;
  }

  async function official(): Promise<{ seconds: number }> {
    const passwordFile = join(scratch, "password");
    writeFileSync(passwordFile, sim.password);
    const login = [
      "--engine-url",
      new URL(sim.url).origin,
      "--username",
      sim.username,
      "--password-file",
      passwordFile,
    ];
    const disk = ["--cafile", sim.caFile, "--storage-domain", "data", "--format", "raw", image];
    const [seconds] = await timed(pythonTool("ovirt-img"), ["upload-disk", ...login, ...disk], {});
    await checkAndRemove();
    return { seconds };
  }

  const { ours: runs, ratio, times } = await compare(rounds, ours, official).finally(close);
  const megabytes = Math.max(...runs.map((run) => run.megabytes));
  report({
    measure: "Upload of a 4 GiB image, half of it holes",
    result: `${(1 / ratio).toFixed(2)}× the speed of \`ovirt-img\` (${times}); ${megabytes.toFixed(0)} MB`,
    target: { text: "at least 0.9×; under 200 MB", met: 1 / ratio >= 0.9 && megabytes < 200 },
  });
};
