/** What the engine would refuse half way, or store and show otherwise, shows in the preview. */
import { site as hardware } from "../../simulator/inventory/infrastructure/hardware";
import { computeFixtures } from "../support/compute";
import { expectSettled, type Json } from "../support/driver";
import { bareSite, fcLun, nfs } from "../support/site";
import { runningVm, siteTest } from "../support/vm-site";

const DASH = "Logs — old";

siteTest("a storage domain's texts, place and neighbours", async (site) => {
  const { stack, simulator } = site;
  const more = { name: "more", dataCenter: "Default" };
  const preview = (inputs: Json) => stack.resource("StorageDomain").preview({ ...more, ...inputs });
  const at = (address: string, path: string) => ({ nfs: { address, path } });
  const refused: [Json, RegExp][] = [
    [{ nfs: nfs("a"), description: DASH }, /description: .*ASCII/],
    [{ nfs: { ...nfs("a"), mountOptions: "o".repeat(501) } }, /mountOptions.*500/],
    [at("nas", "/a b"), /nfs.path: .*no spaces/],
    [at("nas", "/a/.snapshot"), /nfs.path: .*starts with a dot/],
    [at("nas", "/a:b"), /nfs.path: .*colon/],
    [at("nas", "/".padEnd(247, "x")), /nfs.path: .*250/],
    [at("::1", "/a"), /nfs.address: .*brackets/],
    [at("nas_1", "/a"), /nfs.address: .*host name/],
    [{ posix: { path: "mon:6789:/data", vfsType: "ceph" } }, /posix.path: .*colon/],
  ];
  await stack.together(async () => {
    for (const [inputs, reason] of refused) await expect(preview(inputs)).rejects.toThrow(reason);
    for (const inputs of [at("[::1]", "/"), at("nas", "/a.b/.c/"), at("nas", "/".padEnd(246, "x"))])
      await preview(inputs);
  });
  expect(await site.logsOf(() => preview({ local: { path: "/data" } }))).toMatch(/warning: local: .*Default is not/);
  await site.addDomain("isos", "iso");
  expect(await site.logsOf(() => preview({ type: "iso", nfs: nfs("a") }))).toMatch(/warning: .*at most one iso.*isos/);

  const resting = { ...more, fibreChannel: { luns: [fcLun(1)] }, state: "maintenance" };
  const domain = await stack.create("StorageDomain", "more", resting);
  await expect(domain.preview({ ...resting, name: "other" })).rejects.toThrow(/name: .*only an active domain/);
  hardware(simulator.engine).lunsDiscard = false;
  await expect(domain.preview({ ...resting, discardAfterDelete: true })).rejects.toThrow(/support discard/);
  await domain.up({ ...resting, name: "other", state: "active" });
});

siteTest("the edits and moves that a disk cannot have", async (site) => {
  const { stack, rest } = site;
  const lab = await bareSite(stack, "lab");
  await stack.create("StorageDomain", "far", lab.domainInputs("far"));
  await computeFixtures(rest).addBlockDomain("san");
  const shared = { name: "logs", size: "1 GiB", storageDomain: "data", shareable: true };
  const disk = await stack.create("Disk", "logs", shared);
  const { id: foreign } = await rest.find("/diskprofiles", "san");
  await expect(disk.preview({ ...shared, diskProfile: foreign })).rejects.toThrow(/diskProfile: .*another storage/);
  await expect(disk.preview({ ...shared, storageDomain: "san" })).rejects.toThrow(/no sparse, shareable disk/);
  expect(await site.logsOf(() => disk.preview({ ...shared, storageDomain: "far" }))).toMatch(/warning: .*center lab/);
  await computeFixtures(rest).attach((await site.create("web", runningVm)).id, disk.id);
  expect(await site.logsOf(() => disk.preview({ ...shared, shareable: false }))).toMatch(/warning: shareable: .*web/);

  const odd = { name: "odd", size: "1 GiB", storageDomain: "data", description: DASH };
  const marked = await stack.create("Disk", "odd", odd);
  await expect(marked.preview({ ...odd, size: "2 GiB" })).rejects.toThrow(/description: .*change size/);
  await marked.up({ ...odd, size: "2 GiB", description: "Logs" });

  const iso = await stack
    .resource("Disk", "iso")
    .import(await site.addDisk("cd", "<format>raw</format><content_type>iso</content_type>"));
  await expect(iso.preview({ ...iso.inputs, name: "dvd" })).rejects.toThrow(/name: .*only data disks/);
});

siteTest("a direct LUN's SCSI commands can be disabled, and inputs without effect are named", async (site) => {
  const inputs = { lun: { id: "36001", port: 3261 }, sgio: "disabled" };
  const disk = site.stack.resource("Disk");
  expect(await site.logsOf(() => disk.preview(inputs))).toMatch(/warning: lun.port: .*no effect/);
  for (const sgio of ["disabled", "filtered", undefined]) {
    await disk.up({ ...inputs, sgio });
    await expectSettled(disk, { ...inputs, sgio });
  }
  expect((await site.rest.get(`/disks/${disk.id}`)).sgio).toBeUndefined();
});

siteTest("a Gluster volume's cluster and bricks, and an export's VM", async (site) => {
  const brick = (directory: string) => ({ host: "host1", directory });
  const volume = (...bricks: Json[]) =>
    site.stack.resource("GlusterVolume").preview({ cluster: "Default", type: "replicate", replicaCount: 2, bricks });
  await expect(volume(brick("/a"), brick("/a"))).rejects.toThrow(/bricks\[1\]/);
  const warnings = await site.logsOf(() => volume(brick("/a"), brick("/b")));
  expect(warnings).toMatch(/cluster: .*Gluster service[^]*bricks\[1\].host: .*two bricks on one host/);

  await site.create("web", runningVm);
  await site.addDomain("exports", "export");
  const exporting = (inputs: Json) =>
    site.logsOf(() => site.stack.resource("VmExport").preview({ vm: "web", ...inputs }));
  expect(await exporting({ exportDomain: "exports" })).toMatch(/warning: exportDomain: VM web is up/);
  expect(await exporting({ ova: { host: "host1", directory: "/srv" }, overwrite: false })).toMatch(
    /overwrite: .*no effect/,
  );
});
