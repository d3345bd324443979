/** How a definition says which steps of other resources its own come after, where no reference shows it. */
import type { Values } from "../values/values";

/** What a resource is to the others, which so need no list of resources' names. */
export type Role = "host" | "domain" | "workload" | "disk" | "attachment";

/** A create, update or delete that is under way. */
export interface Activity {
  roles: readonly Role[];
  verb: "create" | "update" | "delete";
  id?: string;
  /** The declared inputs, with references as ids. Empty until they are resolved. */
  values: Values;
  /** It is itself waiting for others. */
  waiting: boolean;
}

export type Steps = (activity: Activity) => boolean;

export interface Precedent {
  /** Completes "waiting for". */
  awaited: string;
  steps: Steps;
  /** Such steps may not have begun yet, and one may lead to the next. */
  mayFollow?: boolean;
}

function stepsOf(verbs: Activity["verb"][]): (role: Role, where?: (values: Values) => boolean) => Steps {
  return (role, where) => (activity) =>
    verbs.includes(activity.verb) && activity.roles.includes(role) && (where?.(activity.values) ?? true);
}

export const creating = stepsOf(["create"]);
export const building = stepsOf(["create", "update"]);
export const removing = stepsOf(["delete"]);

export function anyOf(...all: Steps[]): Steps {
  return (activity) => all.some((steps) => steps(activity));
}
