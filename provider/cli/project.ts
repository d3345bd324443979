/** What the Pulumi project in the current folder knows, asked of the Pulumi CLI. Nothing here changes a stack. */
import { execFile } from "node:child_process";
import { z } from "zod";
import type { Values } from "../lifecycle/values/values";
import { projectsAbove } from "../pulumi/project-folders";
import { PACKAGE } from "../pulumi/tokens";

const stateResource = z.object({
  urn: z.string(),
  type: z.string(),
  id: z.string().default(""),
  inputs: z.unknown().optional(),
  outputs: z.unknown().optional(),
  /** `URN::ID`. */
  provider: z.string().optional(),
  external: z.boolean().optional(),
  delete: z.boolean().optional(),
  pendingReplacement: z.boolean().optional(),
  ignoreChanges: z.array(z.string()).default([]),
  modified: z.string().optional(),
});
const checkpoint = z.object({ deployment: z.object({ resources: z.array(stateResource).nullish() }).nullish() });
const configuration = z.record(z.string(), z.object({ value: z.string().optional() }));
const revealed = z.object({ "4dabf18193072939515e22adb298388d": z.string(), plaintext: z.string() });

export type StateResource = z.infer<typeof stateResource>;

export function projectFolder(): string | undefined {
  return projectsAbove(process.cwd())[0];
}

/** An export holds a secret as JSON text; the wire format, as a value. */
function unwrapSecret(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || !("plaintext" in value)) return value;
  const { data } = revealed.safeParse(value);
  if (!data) return value;
  const { plaintext, ...signature } = data;
  return { ...signature, value: JSON.parse(plaintext, unwrapSecret) };
}

async function ask<Answer>(command: string[], stack: string | undefined, answer: z.ZodType<Answer>): Promise<Answer> {
  const args = [...command, "--show-secrets", "--non-interactive", ...(stack ? [`--stack=${stack}`] : [])];
  const named = `\`pulumi ${command.join(" ")}\``;
  // Standard output holds secrets, so no message may quote it.
  const text = await new Promise<string>((resolve, reject) => {
    execFile("pulumi", args, { maxBuffer: Infinity }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code === "ENOENT") reject(new Error("The Pulumi CLI is not on PATH."));
      else reject(new Error(`${named} failed: ${stderr.trim().replace(/^error: /, "")}`));
    });
  });
  try {
    return answer.parse(JSON.parse(text, unwrapSecret));
  } catch {
    throw new Error(`${named} printed something that this version of pulumi-ovirt cannot read.`);
  }
}

export async function stackResources(stack: string | undefined): Promise<StateResource[]> {
  return (await ask(["stack", "export"], stack, checkpoint)).deployment?.resources ?? [];
}

/** The `ovirt:` settings of the stack's configuration, as text. */
export async function stackSettings(stack: string | undefined): Promise<Values> {
  const settings = Object.entries(await ask(["config", "--json"], stack, configuration));
  return Object.fromEntries(
    settings.flatMap(([key, { value }]) => (key.startsWith(`${PACKAGE}:`) ? [[key.split(":").at(-1), value]] : [])),
  );
}
