import { execFile } from "node:child_process";
import { join } from "node:path";
import { ROOT } from "../../scripts/bundle";
import type { TestSimulator } from "../support/simulator";
import type { Outcome } from "../support/stack";

export interface Place {
  env: Record<string, string | undefined>;
  folder: string;
}

/** Any exit code is returned. The only `OVIRT_*` variables are the place's. */
export function attempt(program: string, args: string[], { env, folder }: Place): Promise<Outcome> {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(OVIRT_|npm_(?!config_))/.test(name));
  const options = { cwd: folder, env: { ...Object.fromEntries(inherited), ...env }, maxBuffer: 2 ** 28 };
  return new Promise((resolve) => {
    const child = execFile(program, args, options, (error, stdout, stderr) =>
      resolve({ code: child.exitCode, output: stdout + stderr || (error?.message ?? ""), stdout }),
    );
  });
}

/** Standard output; throws if the program fails. */
export async function succeed(program: string, args: string[], place: Place) {
  const { code, output, stdout } = await attempt(program, args, place);
  if (code !== 0) throw new Error(`${program} ${args.join(" ")} exited with ${code}:\n${output}`);
  return stdout;
}

/** The bundled `pulumi-ovirt` command. */
export function helper(place: Place, ...args: string[]) {
  return attempt(join(ROOT, "dist/bin/pulumi-ovirt"), args, place);
}

/** The requests to the API that were no reads. */
export function writesTo({ requests }: TestSimulator) {
  return requests
    .filter(({ method, path }) => method !== "GET" && !/sso/.test(path))
    .map(({ method, path }) => `${method} ${path}`);
}
