/** The form of a lifecycle case. load.ts finds the cases, and coverage.test.ts holds them to the definitions. */
import type { SimulatorOptions } from "../../simulator";
import type { Driver, Json } from "../support/driver";
import type { Rest, TestSimulator } from "../support/simulator";

export interface Site {
  simulator: TestSimulator;
  rest: Rest;
  /** For the resources that a case needs around its own. */
  stack: Driver;
}

export interface Subject extends Site {
  /** The resource's id, and its object's path for raw REST. */
  id: string;
  path: string;
  outputs: Json;
}

/** Text expected at dotted paths of the object's raw XML (undefined: absent or empty), or assertions of your own. */
export type Seen = Record<string, string | undefined> | ((subject: Subject) => Promise<void>);

/** XML to PUT on the object, or raw REST calls of your own. */
export type Tamper = string | ((subject: Subject) => Promise<unknown>);

export interface Step {
  /** New values by input path; undefined removes one. An input is covered when a step names its own path. */
  set: Record<string, Json>;
  /** An update by default. A step that is refused is undone. */
  expect?: "replace" | "refuse";
  /** How raw REST shows the change. Needed unless it is refused. */
  seen?: Seen;
  /** Changes the same inputs behind the provider's back. Refresh must report them, and up repair them. */
  drift?: Tamper;
  /** The paths that refresh reports, where they are not just those of `set` that can be read back. */
  drifts?: string[];
  /** Why the engine offers no way to make these inputs drift. */
  cannotDrift?: string;
  /** The first engine version that the step works on, where preview cannot tell. */
  since?: string;
}

export interface Case<Given = Record<string, string>> {
  resource: string;
  /** Tells apart the cases of one resource: "while running". */
  title?: string;
  /** Another case has the same inputs and steps, and is the one in which they are made unknown. */
  isTwin?: boolean;
  /** Its steps wait for volumes, so the sweep on slow storage runs it too. */
  waitsForStorage?: boolean;
  simulator?: SimulatorOptions;
  since?: string;
  /** Makes what the resource refers to, and returns texts (ids, paths) for `inputs` and `steps`. */
  given?(site: Site): Promise<Given>;
  inputs(given: Given): Json;
  /** Run in order, each on top of the last. */
  steps(given: Given): Step[];
  /** Removes the object behind the provider's back. By default, a DELETE of its path. */
  remove?(subject: Subject): Promise<unknown>;
  /** False for an object that nobody can remove through the engine. */
  isRemovable?(subject: Subject): boolean;
  /** Whether the object is there. By default, whether a GET of its path succeeds. */
  exists?(subject: Subject): Promise<boolean>;
  /** Import ids to try besides the resource's own id, such as its name. */
  importAs?(subject: Subject): string[];
}

export function lifecycleCase<Given extends Record<string, string>>(definition: Case<Given>): Case {
  return definition as unknown as Case;
}
