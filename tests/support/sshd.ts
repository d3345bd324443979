import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { basename, delimiter, dirname, join } from "node:path";
import { UNPACKED_SSHD, UNPACKED_SSH_SERVER, installedSshd } from "../../scripts/ssh-server";
import { freePort, startDaemon, stopDaemon } from "./processes";

export function makeSshKey(path: string) {
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-C", "", "-f", path]);
  const fingerprint = execFileSync("ssh-keygen", ["-l", "-f", path], { encoding: "utf8" }).split(" ")[1];
  return { file: path, publicKey: readFileSync(`${path}.pub`, "utf8").trim(), fingerprint };
}

interface Launch {
  program: string;
  settings: string[];
  environment: string[];
}

/** From OpenSSH 9.8 on sshd is several programs, which it looks for where the package would have installed them. */
const HELPERS: Record<string, string> = { "sshd-session": "SshdSessionPath", "sshd-auth": "SshdAuthPath" };

/** Run by root, sshd wants a user named sshd to drop its privileges to. Only this process is told of one. */
function privateUsers(folder: string): string[] {
  const { username, gid, homedir, shell } = userInfo();
  const passwd = join(folder, "passwd");
  writeFileSync(passwd, `${username}:*:0:${gid}::${homedir}:${shell}\nsshd:*:65534:65534::/run/sshd:/bin/false\n`);
  return ["LD_PRELOAD=libnss_wrapper.so", `NSS_WRAPPER_PASSWD=${passwd}`, "NSS_WRAPPER_GROUP=/etc/group"];
}

function unpackedSshd(folder: string): Launch {
  const files = readdirSync(UNPACKED_SSH_SERVER, { recursive: true, encoding: "utf8" }).map((file) =>
    join(UNPACKED_SSH_SERVER, file),
  );
  const libraries = new Set(files.filter((file) => /^lib.*\.so/.test(basename(file))).map(dirname));
  const helpers = files.filter((file) => basename(dirname(file)) === "openssh" && basename(file) in HELPERS);
  return {
    program: UNPACKED_SSHD,
    settings: helpers.map((file) => `${HELPERS[basename(file)]} ${file}`),
    environment: [
      `LD_LIBRARY_PATH=${[...libraries].join(delimiter)}`,
      ...(userInfo().uid === 0 ? privateUsers(folder) : []),
    ],
  };
}

/** A real sshd on a free loopback port, with keys of its own, that lets the current user in. */
export async function startSshd(folder: string) {
  const hostKey = makeSshKey(join(folder, "host_key"));
  const clientKey = makeSshKey(join(folder, "client_key"));
  const port = await freePort();
  const installed = installedSshd();
  const launch: Launch = installed ? { program: installed, settings: [], environment: [] } : unpackedSshd(folder);
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    `HostKey ${hostKey.file}`,
    `AuthorizedKeysFile ${clientKey.file}.pub`,
    "AuthenticationMethods publickey",
    "StrictModes no",
    "PidFile none",
    "KexAlgorithms curve25519-sha256",
    `SetEnv HOME=${folder}`,
    ...launch.settings,
  ];
  writeFileSync(join(folder, "sshd_config"), settings.join("\n"));
  // Run by root, sshd wants the empty folder that its service would have made.
  if (userInfo().uid === 0) mkdirSync("/run/sshd", { recursive: true, mode: 0o755 });
  const args = [...launch.environment, launch.program, "-D", "-e", "-f", join(folder, "sshd_config")];
  const daemon = await startDaemon("env", args, (log) => log.includes("Server listening"));
  return { port, hostKey, clientKey, user: userInfo().username, stop: () => stopDaemon(daemon) };
}
