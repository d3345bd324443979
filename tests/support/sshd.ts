import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { freePort, startDaemon, stopDaemon } from "./processes";

export function makeSshKey(path: string) {
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-C", "", "-f", path]);
  const fingerprint = execFileSync("ssh-keygen", ["-l", "-f", path], { encoding: "utf8" }).split(" ")[1];
  return { file: path, publicKey: readFileSync(`${path}.pub`, "utf8").trim(), fingerprint };
}

/** A real sshd on a free loopback port, with keys of its own, that lets the current user in. */
export async function startSshd(folder: string) {
  const hostKey = makeSshKey(join(folder, "host_key"));
  const clientKey = makeSshKey(join(folder, "client_key"));
  const port = await freePort();
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${hostKey.file}`,
    `AuthorizedKeysFile ${clientKey.file}.pub`,
    "AuthenticationMethods publickey",
    "StrictModes no",
    "PidFile none",
    "KexAlgorithms curve25519-sha256",
    `SetEnv HOME=${folder}`,
  ];
  writeFileSync(join(folder, "sshd_config"), settings.join("\n"));
  // Run by root, sshd wants the empty folder that its service would have made.
  if (userInfo().uid === 0 && !existsSync("/run/sshd")) mkdirSync("/run/sshd");
  const args = ["-D", "-e", "-f", join(folder, "sshd_config")];
  const daemon = await startDaemon("/usr/sbin/sshd", args, (log) => log.includes("Server listening"));
  return { port, hostKey, clientKey, user: userInfo().username, stop: () => stopDaemon(daemon) };
}
