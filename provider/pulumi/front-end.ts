import type { FrontEnd } from "../front-end";
import { formatPath } from "../lifecycle/values/paths";
import { PACKAGE } from "./tokens";

/** Not a setting, since a refresh goes by the settings in the state. */
export const MOVE_VARIABLE = "OVIRT_MOVE_FROM";

export const PULUMI: FrontEnd = {
  spellInput: formatPath,
  spellSetting: (name) => `${PACKAGE}:${name}`,
  advice: {
    nextUpdate: "the next update",
    allowMoreTime: "The resource option customTimeouts allows more time.",
    nameIsOwn:
      "If it is this stack's own, use the option aliases to rename its resource, or deleteBeforeReplace to replace it.",
    deleteFirst:
      "That takes the resource option deleteBeforeReplace. Without it the update fails, and nothing is removed.",
    moveEngine: (from) =>
      `To move on purpose, run "${MOVE_VARIABLE}=${from} pulumi refresh", with --run-program if the program or its ` +
      "settings name the new engine. What that engine lacks then leaves the state.",
    keepObject: "keep it with the resource option retainOnDelete",
  },
  timing: { quietMs: 6000, handoverMs: 1500, siblingsMs: 300, readsMs: 60 },
};
