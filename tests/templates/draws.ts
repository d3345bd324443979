import type { Draws } from "../sweeps/drawing";

export const draws: Draws = {
  // Each is a VM that the engine has to make.
  "VmPool.size": [1, 2, 3],
};
