import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { buildSync } from "esbuild";

/** Bundles `pulumi-ovirt backup` alone into the folder, so that the many runs of it start quickly. */
export function buildCommand(folder: string, env: Record<string, string>) {
  const outfile = join(folder, "backup.js");
  const contents = `require("./provider/cli/backup").backupCommand().parseAsync().catch((error) => {
    console.error("error: " + error.message);
    process.exitCode = 1;
  });`;
  buildSync({ stdin: { contents, resolveDir: join(__dirname, "../..") }, bundle: true, platform: "node", outfile });

  return (args: string[], { fileSizeLimit = "unlimited" } = {}) => {
    const shell = ["-c", `ulimit -f ${fileSizeLimit} && exec "$@"`, "sh", process.execPath, outfile, ...args];
    const child = spawn("sh", shell, { env: { PATH: process.env.PATH, TMPDIR: folder, ...env } });
    const ended = Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
    return Object.assign(
      ended.then(([out, err, [code, signal]]) => ({ out, err, status: code ?? signal })),
      { child },
    );
  };
}
