/** Unpacks Debian's packages into the cache. That takes no root, runs none of their scripts and starts no service. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CACHE } from "./toolchain";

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

/** Of what the packages need and this machine lacks, only those that match `dependencies` come along. */
export function unpackPackages(target: string, packages: readonly string[], dependencies: RegExp): void {
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(`${target}-`);
  try {
    const apt = privateApt(folder);
    apt("update");
    const missing = apt("install", "--simulate", "--no-install-recommends", ...packages).match(/(?<=^Inst )\S+/gm);
    apt("download", ...new Set([...packages, ...(missing ?? []).filter((name) => dependencies.test(name))]));
    const root = join(folder, "root");
    for (const file of readdirSync(folder).filter((name) => name.endsWith(".deb"))) {
      execFileSync("dpkg-deb", ["--extract", join(folder, file), root]);
    }
    // Another checkout shares the cache, and may have finished first.
    if (!existsSync(target)) renameSync(root, target);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
