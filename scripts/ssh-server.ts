/**
 * Finds or unpacks the sshd that the backup tests run. Installing Debian's package would start a service that listens
 * on every address, so its files are only unpacked into the cache. That takes no root and runs none of its scripts.
 */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CACHE, onPath, say } from "./toolchain";

export const UNPACKED_SSH_SERVER: string = join(CACHE, "sshd");
export const UNPACKED_SSHD: string = join(UNPACKED_SSH_SERVER, "usr/sbin/sshd");

/** The second lets root's sshd see the privilege separation user that only an installation would add to the system. */
const PACKAGES: readonly string[] = ["openssh-server", "libnss-wrapper"];

export function installedSshd(): string | undefined {
  return ["/usr/sbin/sshd", onPath("sshd")].find((path) => path !== undefined && existsSync(path));
}

/** An apt-get with package lists of its own in `folder`: the system's may be absent or stale, and are root's to update. */
function privateApt(folder: string): (...args: string[]) => string {
  mkdirSync(join(folder, "lists/partial"), { recursive: true });
  const settings = [
    `Dir::State::Lists "${join(folder, "lists")}";`,
    `Dir::Cache "${folder}";`,
    "#clear APT::Update::Pre-Invoke;",
    "#clear APT::Update::Post-Invoke;",
    "#clear APT::Update::Post-Invoke-Success;",
  ];
  const file = join(folder, "apt.conf");
  writeFileSync(file, `${settings.join("\n")}\n`);
  return (...args) =>
    execFileSync("apt-get", ["-c", file, ...args], { cwd: folder, encoding: "utf8", stdio: ["ignore", "pipe", 2] });
}

function unpack(folder: string): string {
  const apt = privateApt(folder);
  apt("update");
  const plan = apt("install", "--simulate", "--no-install-recommends", ...PACKAGES);
  const missingLibraries: string[] = plan.match(/(?<=^Inst )lib\S+/gm) ?? [];
  apt("download", ...new Set([...PACKAGES, ...missingLibraries]));
  const root = join(folder, "root");
  for (const file of readdirSync(folder).filter((name) => name.endsWith(".deb"))) {
    execFileSync("dpkg-deb", ["--extract", join(folder, file), root]);
  }
  return root;
}

export function ensureSshServer(): void {
  if (installedSshd() || existsSync(UNPACKED_SSHD)) return;
  if (!onPath("apt-get")) throw new Error("The tests need OpenSSH's sshd. Install it; its service can stay off.");
  say(`Unpacking sshd into ${UNPACKED_SSH_SERVER}, once. Nothing is installed and no service starts.`);
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(`${UNPACKED_SSH_SERVER}-`);
  try {
    const root = unpack(folder);
    // Another checkout shares the cache, and may have finished first.
    if (!existsSync(UNPACKED_SSHD)) renameSync(root, UNPACKED_SSH_SERVER);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
