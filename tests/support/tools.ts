import { homedir } from "node:os";
import { join } from "node:path";

const CACHE = join(homedir(), ".cache/pulumi-ovirt");

/** A program of the virtual environment with the outside clients: python, ansible-playbook, ovirt-imageio, ovirt-img. */
export function pythonTool(name: string) {
  return join(CACHE, "venv/bin", name);
}
