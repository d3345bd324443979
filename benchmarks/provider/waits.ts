/** What the provider adds to the engine's own operation times. */
import { Project } from "./project";
import { atMost, compare, type Benchmark } from "./report";
import { fleet, vmNames, withSite } from "./site";

const VMS = 100;
/** A real engine's times for a new VM with one disk, which follow one another. */
const STEPS_MS = { createDisk: 10_000, launchVm: 1000, bootVm: 3000 };
const BOOT_SECONDS = [2, 7, 19, 33, 65];

export const up: Benchmark = ({ scratch, timeScale }, report) => {
  const steps = Object.entries(STEPS_MS).map(([name, ms]) => [name, ms * timeScale] as const);
  return withSite({ timeScale, operationMs: Object.fromEntries(steps) }, async (site) => {
    const resources = fleet(vmNames(VMS), { state: "running", memory: "256 MiB" });
    const eachMs = steps.reduce((sum, [, ms]) => sum + ms, 0);
    const [ours, floor] = [
      await Project.create(scratch, resources, site.env),
      await Project.onFloor(scratch, resources, eachMs),
    ];
    site.costly = true;
    const [{ ratio, times }, requests] = await site.watch(() =>
      compare(
        1,
        () => ours.up(),
        () => floor.up(),
      ),
    );
    report({
      measure: `\`up\` of ${VMS} running VMs, ${eachMs / 1000} s of engine work each`,
      result: `${ratio.toFixed(2)}× the floor that sleeps as long (${times})`,
      target: atMost(1.25, ratio),
    });
    const polls = requests.filter(({ method, path }) => method === "GET" && /\/(disks|jobs|vms)\b/.test(path));
    const asked = polls.reduce((sum, { path }) => sum + path.split(" or ").length, 0);
    report({
      measure: "The requests of that `up`",
      result: `${requests.length}, of which ${polls.length} carried ${asked} reads of VMs, disks and jobs`,
      target: { text: "waits share their polls", met: polls.length < asked / 2 },
    });
  });
};

export const noticing: Benchmark = async ({ scratch }, report) => {
  const lateness = new Map<number, number>();
  const measure = (seconds: number): Promise<void> =>
    withSite({ operationMs: { bootVm: seconds * 1000 } }, async (site) => {
      const project = await Project.create(scratch, fleet(["web"], { state: "running" }), site.env);
      const [, requests] = await site.watch(() => project.up());
      const started = requests.find(({ path }) => path.endsWith("/start"))?.at ?? NaN;
      const seen = requests.find(({ at, showsVmUp }) => at > started && showsVmUp)?.at ?? NaN;
      lateness.set(seconds, (seen - started) / 1000 - seconds);
    });
  await Promise.all(BOOT_SECONDS.map(measure));
  const late = (seconds: number): number => lateness.get(seconds) ?? NaN;
  report({
    measure: `Noticing the end of a boot of ${BOOT_SECONDS.join(", ")} s`,
    result: `after ${BOOT_SECONDS.map((seconds) => late(seconds).toFixed(2)).join(", ")} s`,
    target: {
      text: "within 1 s, or 5%",
      met: BOOT_SECONDS.every((seconds) => late(seconds) <= Math.max(1, seconds / 20)),
    },
  });
};
