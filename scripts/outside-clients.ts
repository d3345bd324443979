/** The real programs that the tests set beside the provider: the official SDK, Ansible, the image daemon and others. */
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ensureCloudInit } from "./cloud-init";
import { ensureSshServer } from "./ssh-server";
import { CACHE, onPath, say } from "./toolchain";

/** None of these may bring a service with it. A server is unpacked instead, as sshd is. */
const DEBIAN_PACKAGES = [
  "gcc",
  "python3-dev",
  "python3-venv",
  "libxml2-dev",
  "libcurl4-openssl-dev",
  "libssl-dev",
  "qemu-utils",
  "openssh-client",
];
const PYTHON_PACKAGES = [
  "ovirt-engine-sdk-python==4.6.3",
  "ansible==12.3.0",
  "ovirt-imageio==2.5.1",
  "pulumi>=3.245,<4",
];
const VENV = join(CACHE, "venv");

function run(program: string, ...args: string[]): void {
  execFileSync(program, args, { stdio: ["inherit", 2, 2], env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
}

function ensureSystemPackages(): void {
  if (!onPath("dpkg-query")) {
    if (!onPath("qemu-img")) throw new Error(`Install this system's equivalents of: ${DEBIAN_PACKAGES.join(" ")}`);
    return;
  }
  const installed = spawnSync("dpkg-query", ["-W", "-f", "${db:Status-Status} ${Package}\n", ...DEBIAN_PACKAGES], {
    encoding: "utf8",
  }).stdout.split("\n");
  const missing = DEBIAN_PACKAGES.filter((name) => !installed.includes(`installed ${name}`));
  if (missing.length === 0) return;
  say(`Installing ${missing.join(", ")} with apt-get, as root.`);
  const asRoot = process.getuid?.() === 0 ? "env" : "sudo";
  run(asRoot, "apt-get", "update");
  run(asRoot, "apt-get", "-o", "DPkg::Lock::Timeout=300", "install", "-y", "--no-install-recommends", ...missing);
}

export function ensureOutsideClients(): void {
  ensureSystemPackages();
  ensureSshServer();
  ensureCloudInit();
  const stamp = join(VENV, "installed.txt");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === PYTHON_PACKAGES.join("\n")) return;
  say(`Installing the Python clients in ${VENV}, once. It takes about two minutes.`);
  run("python3", "-m", "venv", VENV);
  run(join(VENV, "bin/pip"), "install", "--quiet", ...PYTHON_PACKAGES);
  writeFileSync(stamp, PYTHON_PACKAGES.join("\n"));
}
