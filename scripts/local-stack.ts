import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { LocalWorkspace, PulumiCommand, type PulumiFn, type Stack } from "@pulumi/pulumi/automation";
import { PLUGIN_FOLDER } from "./bundle";
import { offlineEnvironment } from "./toolchain";

export interface LocalStackOptions {
  /** Holds the state and Pulumi's home. */
  folder: string;
  program: PulumiFn;
  /** Variables for the CLI and the plugin, such as `OVIRT_URL`. */
  env: Record<string, string>;
  project?: string;
  stack?: string;
}

/** A stack on a file backend that runs an inline program under the real CLI, with this checkout's plugin. */
export async function localStack({
  folder,
  program,
  env,
  project = "site",
  stack = "dev",
}: LocalStackOptions): Promise<Stack> {
  const envVars = { ...offlineEnvironment(folder), ...env };
  const workDir = join(folder, project);
  mkdirSync(workDir, { recursive: true });
  // The Automation API looks for the CLI on this process's own PATH.
  process.env.PATH = envVars.PATH;
  const projectSettings = {
    name: project,
    runtime: "nodejs" as const,
    plugins: { providers: [{ name: "ovirt", path: PLUGIN_FOLDER }] },
  };
  return LocalWorkspace.createOrSelectStack(
    { projectName: project, stackName: stack, program },
    { workDir, envVars, projectSettings, pulumiCommand: await PulumiCommand.get() },
  );
}
