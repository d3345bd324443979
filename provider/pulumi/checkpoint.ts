/** Asks the Pulumi CLI for what it has stored. Nothing here changes a stack. */
import { execFile } from "node:child_process";
import { z } from "zod";
import { nameInToken, tokenOf } from "./tokens";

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
  protect: z.boolean().optional(),
  retainOnDelete: z.boolean().optional(),
  deletedWith: z.string().optional(),
  importID: z.string().optional(),
  propertyDependencies: z.record(z.string(), z.array(z.string()).nullable()).optional(),
  ignoreChanges: z.array(z.string()).default([]),
  replaceOnChanges: z.array(z.string()).default([]),
  modified: z.string().optional(),
});
const checkpoint = z.object({ deployment: z.object({ resources: z.array(stateResource).nullish() }).nullish() });
const revealed = z.object({ "4dabf18193072939515e22adb298388d": z.string(), plaintext: z.string() });

export type StateResource = z.infer<typeof stateResource>;

export interface Question {
  stack: string | undefined;
  showSecrets: boolean;
  /** By default, the `pulumi` on the PATH. */
  program?: string;
  env?: NodeJS.ProcessEnv;
  timeoutMs?: number;
}

/** An export holds a secret as JSON text; the wire format, as a value. */
function unwrapSecret(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || !("plaintext" in value)) return value;
  const { data } = revealed.safeParse(value);
  if (!data) return value;
  const { plaintext, ...signature } = data;
  return { ...signature, value: JSON.parse(plaintext, unwrapSecret) };
}

export async function askPulumi<Answer>(
  command: string[],
  question: Question,
  answer: z.ZodType<Answer>,
): Promise<Answer> {
  const { stack, showSecrets, program = "pulumi", env, timeoutMs } = question;
  const args = [
    ...command,
    "--non-interactive",
    ...(showSecrets ? ["--show-secrets"] : []),
    ...(stack ? [`--stack=${stack}`] : []),
  ];
  const named = `\`pulumi ${command.join(" ")}\``;
  // Standard output holds secrets, so no message may quote it.
  const text = await new Promise<string>((resolve, reject) => {
    execFile(program, args, { maxBuffer: Infinity, env, timeout: timeoutMs }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code === "ENOENT") reject(new Error("The Pulumi CLI is not on PATH."));
      else reject(new Error(`${named} failed: ${stderr.trim().replace(/^error: /, "")}`));
    });
  });
  try {
    return answer.parse(JSON.parse(text, showSecrets ? unwrapSecret : undefined));
  } catch {
    throw new Error(`${named} printed something that this version of pulumi-ovirt cannot read.`);
  }
}

export async function exportedResources(question: Question): Promise<StateResource[]> {
  return (await askPulumi(["stack", "export"], question, checkpoint)).deployment?.resources ?? [];
}

export function isManaged({ type, id, external, pendingReplacement }: StateResource): boolean {
  return type === tokenOf(nameInToken(type)) && id !== "" && !external && !pendingReplacement;
}
