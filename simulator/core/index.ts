/** What the areas (site, network, storage and so on) are written with. */
export type { Engine, Part } from "./engine";
export type { Operation, Timer } from "./clock";
export * from "./faults";
export { href } from "./hrefs";
export { type EventEntry, logEvent } from "./events";
export type { RunningJob } from "./jobs";
export * from "./replies";
export type { Request } from "./request";
export type { Handler, Router } from "./router";
export { search, type SearchFields } from "./search";
export * from "./state";
export * from "./values";
