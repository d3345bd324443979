/** Unpacks the cloud-init whose parsers the guest tests call. Installed, it would set this machine up at its next boot. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { unpackPackages } from "./debian-packages";
import { CACHE, onPath, say } from "./toolchain";

export const UNPACKED_CLOUD_INIT: string = join(CACHE, "cloud-init");

export function ensureCloudInit(): void {
  if (existsSync(UNPACKED_CLOUD_INIT) || !onPath("apt-get")) return;
  say(`Unpacking cloud-init into ${UNPACKED_CLOUD_INIT}, once. Nothing is installed and no service starts.`);
  unpackPackages(UNPACKED_CLOUD_INIT, ["cloud-init"], /^(cloud-init|python3-|libyaml)/);
}
