import { join } from "node:path";
import { CACHE } from "../../scripts/toolchain";

/** A program of the virtual environment with the outside clients: python, ansible-playbook, ovirt-imageio, ovirt-img. */
export function pythonTool(name: string): string {
  return join(CACHE, "venv/bin", name);
}
