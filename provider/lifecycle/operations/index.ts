/** What a front end calls. */
export { check, type Checked } from "./check";
export { contextOf, observe, valuesOf, type Operation, type Stored } from "./context";
export { PartialFailure } from "./converge";
export { create, previewCreate } from "./create";
export { remove } from "./delete";
export { diff, type Difference } from "./diff";
export { requireOwnEngine } from "./own-engine";
export { needsOldGone, planReplacement, refuseToStay, type ReplaceRequest } from "./replace";
export { adopt, locate, refresh } from "./read";
export { previewUpdate, update } from "./update";
