/** What a seed stands for: plain data, so that it can be counted and shrunk without running it. */

export type Kind = "Vm" | "Disk" | "DiskAttachment" | "Snapshot" | "Template";
export type Naming = "default" | "verbatim" | "disabled" | "pattern" | "enforced";

/** An existing object that a resource stands for. */
export interface Source {
  /** The key of another resource, or the name of one of the site's objects. */
  of: string;
  /** Not that VM, but this disk of it. */
  disk?: string;
  by: "id" | "name";
  /** With `state` the program does not say: `pulumi import` brought it in, or the option was taken out again. */
  via: "import" | "get" | "state";
}

export interface Resource {
  /** It stays through renames, and is the object's name if the program gives one. */
  key: string;
  kind: Kind;
  /** The name in the program, where that is no longer the key. */
  label?: string;
  source?: Source;
  named?: boolean;
  description?: string;
  userData?: string;
  secret?: boolean;
  /** A reference is the key of a resource, or the name of one of the site's objects. */
  template?: string;
  vm?: string;
  disk?: string;
  disks?: string[];
  clonePermissions?: boolean;
  deleteProtected?: boolean;
  protect?: boolean;
  retainOnDelete?: boolean;
  deletedWith?: string;
  deleteBeforeReplace?: boolean;
  replaceOnChanges?: string[];
  ignoreChanges?: string[];
  parent?: string;
  provider?: boolean;
}

/** In an order in which each resource comes after those that it refers to. */
export type Program = Resource[];

export interface Command {
  verb: "up" | "import" | "refresh" | "destroy" | "state rename";
  /** The resource that is imported or renamed. */
  subject?: string;
  target?: string[];
  exclude?: string[];
  replace?: string[];
  refresh?: boolean;
  continueOnError?: boolean;
  plan?: boolean;
  serial?: boolean;
  skipPreview?: boolean;
}

/** What somebody does by raw REST to the object of the resource `on`. */
export interface Meddling {
  act: "describe" | "protect" | "attach" | "snapshot" | "derive" | "remove";
  on: string;
}

export interface Step {
  meddling?: Meddling;
  program: Program;
  command: Command;
}

export interface Scenario {
  naming: Naming;
  steps: Step[];
}

export const REFERENCES = ["template", "vm", "disk"] as const;

/** The site's objects have no digit in their names. */
export const isKey = (reference?: string): reference is string => /\d/.test(reference ?? "");
export const labelOf = (resource: Resource) => resource.label ?? resource.key;
export const keyOf = (label: string) => label.split("-")[0]!;
export const referencesOf = (resource: Resource) => REFERENCES.map((input) => resource[input]).filter(isKey);

/** The resource, and those that refer to it however indirectly. */
export function withDependents(program: Program, key: string) {
  const keys = new Set([key]);
  for (const it of program) if (referencesOf(it).some((other) => keys.has(other))) keys.add(it.key);
  return program.filter((it) => keys.has(it.key));
}

export function without(program: Program, key: string): Program {
  const gone = withDependents(program, key).map((it) => it.key);
  const unlessGone = (other?: string) => (gone.includes(other!) ? undefined : other);
  return program
    .filter((it) => !gone.includes(it.key))
    .map((it) => ({ ...it, parent: unlessGone(it.parent), deletedWith: unlessGone(it.deletedWith) }));
}

export function edited(program: Program, key: string, change: Partial<Resource>): Program {
  return program.map((it) => (it.key === key ? { ...it, ...change } : it));
}

export function isIncluded({ target, exclude }: Command, key: string) {
  return target ? target.includes(key) : !exclude?.includes(key);
}
