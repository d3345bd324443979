import type { FrontEnd } from "../front-end";
import { formatPath } from "../lifecycle/values/paths";
import { PACKAGE } from "./tokens";

export const PULUMI: FrontEnd = {
  spellInput: formatPath,
  spellSetting: (name) => `${PACKAGE}:${name}`,
  advice: {
    nextUpdate: "the next update",
    allowMoreTime: "The resource option customTimeouts allows more time.",
    nameIsOwn:
      "If it is this stack's own, use the option aliases to rename its resource, or deleteBeforeReplace to replace it.",
    keepObject: "keep it with the resource option retainOnDelete",
  },
  timing: { quietMs: 6000, handoverMs: 1500, siblingsMs: 300, readsMs: 60 },
};
