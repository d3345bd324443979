import type { Draws } from "../sweeps/drawing";

export const draws: Draws = {
  // A file of this machine, or a URL.
  "Disk.source": [],
};
