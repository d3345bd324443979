import { type ChildProcessWithoutNullStreams, execFile, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Host } from "../../../model";
import { codeOf, messageOf } from "../../api/transfer/failure";
import { expandHome } from "../../api/transfer/source";
import type { SshSettings } from "../settings";

const KEY_ALIAS = "ovirt-host";
const ERROR_TAIL = 2000;
/** On the command line these win over the user's ssh configuration, which could switch the host key check off. */
const FIXED_OPTIONS = [
  "BatchMode=yes",
  "StrictHostKeyChecking=yes",
  "NoHostAuthenticationForLocalhost=no",
  "UpdateHostKeys=no",
  "VerifyHostKeyDNS=no",
  "ControlPath=none",
  "ForwardAgent=no",
  "ConnectTimeout=30",
  "ServerAliveInterval=15",
  "LogLevel=ERROR",
];

export interface SshTarget {
  host: Host;
  settings: SshSettings;
  signal: AbortSignal;
}

export function shellQuote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** A shell script running on a host, through the system's `ssh`, once the host has shown the expected key. */
export class SshSession {
  private readonly output: AsyncIterator<Buffer>;
  private readonly ended: Promise<string>;
  private unread: Buffer = Buffer.alloc(0);

  private constructor(
    private readonly child: ChildProcessWithoutNullStreams,
    private readonly target: SshTarget,
  ) {
    let errors = "";
    child.stderr.setEncoding("utf8").on("data", (text: string) => (errors = (errors + text).slice(-ERROR_TAIL)));
    child.stdin.on("error", () => {});
    this.output = child.stdout[Symbol.asyncIterator]();
    this.ended = new Promise((resolve) => {
      child.on("error", (error) =>
        resolve(codeOf(error) === "ENOENT" ? "there is no ssh program here" : messageOf(error)),
      );
      child.on("close", (code) => resolve(errors.trim() || `it ended with ${code}`));
    });
  }

  static async run<Result>(
    target: SshTarget,
    script: string,
    use: (session: SshSession) => Promise<Result>,
  ): Promise<Result> {
    const { host, settings, signal } = target;
    const scratch = await mkdtemp(join(tmpdir(), "pulumi-ovirt-ssh-"));
    try {
      const options = [...FIXED_OPTIONS, ...(await hostKeyOptions(target, join(scratch, "known_hosts")))];
      const identity = settings.identityFile
        ? ["-i", expandHome(settings.identityFile), "-o", "IdentitiesOnly=yes"]
        : [];
      const login = ["-T", "-p", portOf(target), "-l", settings.user ?? "root", ...identity];
      const command = ["--", host.address ?? "", `sh -c ${shellQuote(script)}`];
      const child = spawn("ssh", [...options.flatMap((option) => ["-o", option]), ...login, ...command], { signal });
      const session = new SshSession(child, target);
      return await use(session).finally(() => session.close());
    } finally {
      await rm(scratch, { recursive: true, force: true });
    }
  }

  send(line: string): void {
    this.child.stdin.write(`${line}\n`);
  }

  async receive(target: Buffer): Promise<void> {
    for (let done = 0; done < target.length;) {
      const copied = (await this.more()).copy(target, done);
      this.unread = this.unread.subarray(copied);
      done += copied;
    }
  }

  /** The text up to a NUL byte. */
  async receiveText(): Promise<string> {
    const parts: Buffer[] = [];
    for (;;) {
      const chunk = await this.more();
      const end = chunk.indexOf(0);
      parts.push(end < 0 ? chunk : chunk.subarray(0, end));
      this.unread = chunk.subarray(end < 0 ? chunk.length : end + 1);
      if (end >= 0) return Buffer.concat(parts).toString();
    }
  }

  private async more(): Promise<Buffer> {
    if (this.unread.length > 0) return this.unread;
    const next = await this.output.next();
    if (!next.done) return (this.unread = next.value);
    this.target.signal.throwIfAborted();
    const cause = await this.ended;
    const explained = /host key verification failed/i.test(cause) ? "it did not show the expected host key" : cause;
    throw new Error(`SSH to host ${this.target.host.name} (${this.target.host.address}) failed: ${explained}`);
  }

  private async close(): Promise<void> {
    this.child.stdin.end();
    this.child.stdout.destroy();
    await this.ended;
  }
}

function portOf({ host, settings }: SshTarget): string {
  return String(settings.port ?? host.ssh?.port ?? 22);
}

/** The engine noted the key when the host was added. With no note and no file given, the user's known hosts decide. */
async function hostKeyOptions(target: SshTarget, scratchFile: string): Promise<string[]> {
  const only = (file: string): string[] => [
    `UserKnownHostsFile="${file.replaceAll("%", "%%")}"`,
    "GlobalKnownHostsFile=none",
  ];
  const { host, settings } = target;
  if (settings.knownHostsFile) return only(expandHome(settings.knownHostsFile));
  const key =
    host.ssh?.public_key || (host.ssh?.fingerprint && (await keyWithFingerprint(target, host.ssh.fingerprint)));
  if (!key) return [];
  await writeFile(scratchFile, `${KEY_ALIAS} ${key.trim()}\n`);
  return [...only(scratchFile), `HostKeyAlias=${KEY_ALIAS}`, "CheckHostIP=no"];
}

async function keyWithFingerprint(target: SshTarget, fingerprint: string): Promise<string> {
  const { host, signal } = target;
  const scan = promisify(execFile)("ssh-keyscan", ["-p", portOf(target), "--", host.address ?? ""], { signal });
  const { stdout } = await scan.catch((error: unknown) => {
    throw new Error(`Cannot read the SSH keys of host ${host.name} (${host.address}): ${messageOf(error)}`, {
      cause: error,
    });
  });
  for (const line of stdout.split("\n")) {
    const [, type, key = ""] = line.split(" ");
    const digest = createHash("sha256").update(Buffer.from(key, "base64")).digest("base64");
    if (`SHA256:${digest}`.replace(/=+$/, "") === fingerprint.replace(/=+$/, "")) return `${type} ${key}`;
  }
  throw new Error(
    `SSH to host ${host.name} (${host.address}) failed: it did not show the expected host key, ${fingerprint}.`,
  );
}
