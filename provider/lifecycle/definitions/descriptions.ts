/** A property's description, completed with what its declaration says, for the SDKs and the reference. */
import { spellScalar } from "../schema/parse";
import type { ChangeLimit, Cost } from "../schema/properties";
import { allProperties, isFixed, type Property, type ScalarShape, type Shape } from "../schema/shape";
import { sinceOf } from "./versions";

function scalarOf(shape: Shape): ScalarShape | undefined {
  return shape.form === "scalar" ? shape : shape.form === "block" ? undefined : scalarOf(shape.item);
}

const SAID_BY_THE_TYPE = new Set(["text", "true or false", "a whole number", "a number"]);

export interface ChangeWording {
  /** For a column of the reference. */
  label: string;
  /** For the SDKs, which say nothing of the usual case, and for the reference's key. */
  sentence: string;
}

/** A `conditional` input is worded by its cost. `mixed` is a block whose members differ. */
export type ChangeKind = Cost | Exclude<ChangeLimit, "conditional"> | "limited-update" | "limited-replace" | "mixed";

export const CHANGE_WORDING: Readonly<Record<ChangeKind, ChangeWording>> = {
  update: { label: "In place", sentence: "The object is changed in place." },
  "limited-update": { label: "In place, with limits", sentence: "It changes in place, within the limits described." },
  grow: { label: "Grows only", sentence: "It can grow in place, and never shrink." },
  "hot-plug": {
    label: "Live or next boot",
    sentence: "A running VM takes a change at once if it can, and else at its next boot.",
  },
  reboot: { label: "Next boot", sentence: "A running VM takes a change at its next boot." },
  stop: { label: "While stopped", sentence: "It changes only while the VM is stopped." },
  unplug: {
    label: "While stopped or unplugged",
    sentence: "It changes only while the VM is stopped or the disk is unplugged.",
  },
  maintenance: {
    label: "Through maintenance",
    sentence: "A change takes the host through maintenance, so its VMs migrate away first.",
  },
  installation: { label: "No effect", sentence: "A change does nothing to a host that is installed." },
  replace: { label: "Replaces", sentence: "A change replaces the resource." },
  "limited-replace": { label: "May replace", sentence: "A change replaces the resource in the cases described." },
  refuse: { label: "Refused", sentence: "It cannot be changed." },
  mixed: { label: "By member", sentence: "Each member says what a change of it costs." },
};

function ownChange({ cost, changeLimit }: Property): ChangeKind {
  if (changeLimit !== "conditional") return changeLimit ?? cost;
  return cost === "replace" ? "limited-replace" : "limited-update";
}

export function changeKindOf(property: Property): ChangeKind {
  const members = allProperties(property.shape).filter((inner) => inner.property.role !== "output");
  const own = ownChange(property);
  return members.every((inner) => ownChange(inner.property) === own) ? own : "mixed";
}

/** What holds when the input is left out, in a few words. */
export function describeDefault(property: Property): string | undefined {
  const { shape, defaultText } = property;
  const info = scalarOf(shape)?.info;
  const usual = property.default ?? property.engineDefault;
  const isTelling = usual !== undefined && usual !== "";
  const value = isTelling && `\`${JSON.stringify(shape.form === "scalar" ? spellScalar(shape, usual) : usual)}\``;
  if (defaultText === undefined) {
    const isGenerated = property.name === "name" && property.role === "optional" && info?.naming;
    return value || (isGenerated ? "generated" : undefined);
  }
  // The value of a reference is an id, for which the text stands.
  const isRestored = value && !info?.kind && !property.keepWhenRemoved && !isFixed(property);
  return isRestored ? `${defaultText}; ${value} once removed` : defaultText;
}

function sentences(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(" ");
}

/** All that is said of an input besides its default and the cost of a change. */
export function describeMeaning(property: Property): string {
  const { shape, description, shared } = property;
  const info = scalarOf(shape)?.info;
  const since = sinceOf(property);
  return sentences(
    description,
    info &&
      !SAID_BY_THE_TYPE.has(info.accepts) &&
      `${shape.form === "scalar" ? "Accepts" : "Each is"} ${info.accepts}.`,
    shared && "Entries that are not declared are left alone.",
    since && `Needs engine ${since}.`,
  );
}

export function describeInput(property: Property): string {
  const [usual, change] = [describeDefault(property), changeKindOf(property)];
  return sentences(
    describeMeaning(property),
    usual && `Default: ${usual}.`,
    change !== "update" && change !== "mixed" && CHANGE_WORDING[change].sentence,
  );
}

export function describeOutput({ shape, description }: Property): string {
  const info = scalarOf(shape)?.info;
  return sentences(
    description,
    info?.kind && "As an output, an id.",
    info?.outputType === "number" && "As an output, in bytes.",
  );
}
