import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { PLUGIN_FOLDER, ROOT } from "../../scripts/bundle";
import { timed } from "./project";
import { atMost, compare, type Benchmark } from "./report";

async function untilPort(): Promise<{ seconds: number }> {
  const started = performance.now();
  const plugin = spawn(process.execPath, [join(PLUGIN_FOLDER, "pulumi-resource-ovirt")]);
  await once(plugin.stdout, "data");
  const seconds = (performance.now() - started) / 1000;
  plugin.kill();
  await once(plugin, "exit");
  return { seconds };
}

export const start: Benchmark = async ({ rounds }, report) => {
  const { ratio, times } = await compare(3 * rounds, untilPort, async () => {
    const [seconds] = await timed(process.execPath, ["-e", "require('@pulumi/pulumi')"], { cwd: ROOT });
    return { seconds };
  });
  report({
    measure: "Plugin start, until it prints its port",
    result: `${ratio.toFixed(2)}× the time to load \`@pulumi/pulumi\` (${times})`,
    target: atMost(0.5, ratio),
  });
};
