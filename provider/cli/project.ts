/** What the Pulumi project in the current folder knows, asked of the Pulumi CLI. */
import { z } from "zod";
import type { Values } from "../lifecycle/values/values";
import { askPulumi, exportedResources, type StateResource } from "../pulumi/checkpoint";
import { projectsAbove } from "../pulumi/project-folders";
import { PACKAGE } from "../pulumi/tokens";

const configuration = z.record(z.string(), z.object({ value: z.string().optional() }));

export function projectFolder(): string | undefined {
  return projectsAbove(process.cwd())[0];
}

export function stackResources(stack: string | undefined): Promise<StateResource[]> {
  return exportedResources({ stack, showSecrets: true });
}

/** The `ovirt:` settings of the stack's configuration, as text. */
export async function stackSettings(stack: string | undefined): Promise<Values> {
  const settings = Object.entries(await askPulumi(["config", "--json"], { stack, showSecrets: true }, configuration));
  return Object.fromEntries(
    settings.flatMap(([key, { value }]) => (key.startsWith(`${PACKAGE}:`) ? [[key.split(":").at(-1), value]] : [])),
  );
}
