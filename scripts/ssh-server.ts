/**
 * Finds or unpacks the sshd that the backup tests run. Installing Debian's package would start a service that listens
 * on every address, so its files are only unpacked into the cache.
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { unpackPackages } from "./debian-packages";
import { CACHE, onPath, say } from "./toolchain";

export const UNPACKED_SSH_SERVER: string = join(CACHE, "sshd");
export const UNPACKED_SSHD: string = join(UNPACKED_SSH_SERVER, "usr/sbin/sshd");

/** The second lets root's sshd see the privilege separation user that only an installation would add to the system. */
const PACKAGES: readonly string[] = ["openssh-server", "libnss-wrapper"];

export function installedSshd(): string | undefined {
  return ["/usr/sbin/sshd", onPath("sshd")].find((path) => path !== undefined && existsSync(path));
}

export function ensureSshServer(): void {
  if (installedSshd() || existsSync(UNPACKED_SSHD)) return;
  if (!onPath("apt-get")) throw new Error("The tests need OpenSSH's sshd. Install it; its service can stay off.");
  say(`Unpacking sshd into ${UNPACKED_SSH_SERVER}, once. Nothing is installed and no service starts.`);
  unpackPackages(UNPACKED_SSH_SERVER, PACKAGES, /^lib/);
}
