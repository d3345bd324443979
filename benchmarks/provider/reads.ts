/** What a refresh and a preview cost, in time, requests and memory. */
import { Project, type Usage } from "./project";
import { atMost, compare, count, median, type Benchmark, type Comparison, type Row } from "./report";
import { fleet, vmNames, withSite, type Exchange } from "./site";

const TARGET_SIZE = 1000;

const allContent = (exchanges: Exchange[]): Exchange[] => exchanges.filter(({ path }) => /all_content=true/.test(path));

interface Cost {
  size: number;
  cpuSeconds: number;
  megabytes: number;
}

/** A larger stack may cost no more for each VM than the one before it. */
function growth(costs: Cost[]): Row {
  const isLinear = (figure: "cpuSeconds" | "megabytes"): boolean =>
    costs.every((cost, at) => costs.slice(0, at).every((less) => cost[figure] / cost.size <= less[figure] / less.size));
  const figures = costs.map((it) => `${count(it.size)}: ${it.cpuSeconds.toFixed(1)} s, ${it.megabytes.toFixed(0)} MB`);
  return {
    measure: "Plugin CPU time and peak memory over `up`, `refresh` and `preview`, by VMs",
    result: figures.join("; "),
    target: { text: "no faster growth than the stack's", met: isLinear("cpuSeconds") && isLinear("megabytes") },
  };
}

/** `loaded` is the floor with our state, whose many outputs cost the CLI time whatever the plugin does. */
async function besideFloors(
  rounds: number,
  run: (project: Project) => Promise<Usage>,
  ours: Project,
  floor: Project,
  loaded: Project,
): Promise<Comparison<Usage> & { text: string }> {
  const ratios: number[] = [];
  const runOurs = async (): Promise<Usage> => {
    const usage = await run(ours);
    ratios.push(usage.seconds / (await run(loaded)).seconds);
    return usage;
  };
  const comparison = await compare(rounds, runOurs, () => run(floor));
  const { ratio, times } = comparison;
  return {
    ...comparison,
    text: `${ratio.toFixed(2)}× the floor (${times}); ${median(ratios).toFixed(2)}× the floor with the same state`,
  };
}

export const stacks: Benchmark = async ({ scratch, sizes, rounds }, report) => {
  const costs: Cost[] = [];
  for (const size of sizes) {
    await withSite({}, async (site) => {
      const resources = fleet(vmNames(size));
      const [ours, floor] = [
        await Project.create(scratch, resources, site.env),
        await Project.onFloor(scratch, resources),
      ];
      const up = await ours.up();
      await floor.up();
      const loaded = ours.copyOnto(floor);
      const add = (measure: string, result: string, target?: Row["target"]): void =>
        report({
          measure: measure.replace("VMs", `${count(size)} VMs`),
          result,
          target: size === TARGET_SIZE ? target : undefined,
        });

      site.costly = true;
      const [{ seconds }, requests] = await site.watch(() => ours.refresh());
      site.costly = false;
      const dear = allContent(requests).length;
      add(
        "`refresh` of VMs",
        `${requests.length} requests, ${dear} with \`all_content\`; ${seconds.toPrecision(3)} s`,
        {
          text: "at most 170, and none",
          met: requests.length <= 170 && dear === 0,
        },
      );

      const refresh = await besideFloors(rounds, (project) => project.refresh(), ours, floor, loaded);
      add("`refresh` of VMs, answered at once", refresh.text, atMost(1.5, refresh.ratio));

      const [preview, asked] = await site.watch(() =>
        besideFloors(rounds, (project) => project.preview(), ours, floor, loaded),
      );
      add("`preview` of VMs, no change", `${asked.length / rounds} requests`, {
        text: "none for a resource",
        met: asked.length / rounds < 5,
      });
      add("`preview` of VMs, no change", preview.text, atMost(1.2, preview.ratio));

      const runs: Usage[][] = [[up], refresh.ours, preview.ours];
      const megabytes = Math.max(...runs.flat().map((run) => run.megabytes));
      const cpuSeconds = runs.reduce((sum, each) => sum + median(each.map((run) => run.cpuSeconds)), 0);
      costs.push({ size, cpuSeconds, megabytes });
      if (size === TARGET_SIZE)
        add("Plugin memory at VMs", `${megabytes.toFixed(0)} MB`, atMost(250, megabytes, " MB"));
    });
  }
  if (costs.length > 1) report(growth(costs));
};

export const crowdedEngine: Benchmark = ({ scratch }, report) =>
  withSite({}, async (site) => {
    const names = vmNames(5);
    const project = await Project.create(scratch, fleet(names), site.env);
    await project.up();
    site.seedVms({ count: 10_000 - names.length });
    site.costly = true;
    const [, requests] = await site.watch(() => project.refresh());
    const reads = requests.filter((it) => it.vmNames.length > 0);
    const read = reads.flatMap((it) => it.vmNames);
    report({
      measure: "`refresh` of 5 VMs on an engine that has 10,000",
      result: `${read.length} VMs read by ${reads.length} of ${requests.length} requests`,
      target: {
        text: "only its own, in shared requests",
        met: read.toSorted().join() === names.join() && reads.length < names.length,
      },
    });
  });

export const dearReads: Benchmark = ({ scratch }, report) =>
  withSite({}, async (site) => {
    const special = vmNames(2, "console");
    const resources = { ...fleet(vmNames(18)), ...fleet(special, { serialConsole: true }) };
    const project = await Project.create(scratch, resources, site.env);
    await project.up();
    const [, requests] = await site.watch(() => project.refresh());
    const read = allContent(requests).flatMap((it) => it.vmNames);
    report({
      measure: "`refresh` of 20 VMs, of which 2 declare `serialConsole`",
      result: `${read.length} read with \`all_content\``,
      target: { text: "only those 2", met: read.toSorted().join() === special.join() },
    });
  });
