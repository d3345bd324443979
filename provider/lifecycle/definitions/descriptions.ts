/** A property's description, completed with what its declaration says, for the SDKs and the reference. */
import { spellScalar } from "../schema/parse";
import type { Property, ScalarShape, Shape } from "../schema/shape";
import { sinceOf } from "./versions";

function scalarOf(shape: Shape): ScalarShape | undefined {
  return shape.form === "scalar" ? shape : shape.form === "block" ? undefined : scalarOf(shape.item);
}

const SAID_BY_THE_TYPE = new Set(["text", "true or false", "a whole number", "a number"]);

const COSTS = {
  update: undefined,
  reboot: "A running VM takes a change at its next boot.",
  replace: "A change replaces the resource.",
  refuse: "It cannot be changed.",
};

export function describeInput(property: Property): string {
  const { shape, description, cost, shared } = property;
  const info = scalarOf(shape)?.info;
  const usual = property.default ?? property.engineDefault;
  const since = sinceOf(property);
  return [
    description,
    info &&
      !SAID_BY_THE_TYPE.has(info.accepts) &&
      `${shape.form === "scalar" ? "Accepts" : "Each is"} ${info.accepts}.`,
    usual !== undefined &&
      `Default: \`${JSON.stringify(shape.form === "scalar" ? spellScalar(shape, usual) : usual)}\`.`,
    property.name === "name" && property.role === "optional" && info?.naming && "Generated if left out.",
    shared && "Entries that are not declared are left alone.",
    COSTS[cost],
    since && `Needs engine ${since}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function describeOutput({ shape, description }: Property): string {
  const info = scalarOf(shape)?.info;
  return [description, info?.kind && "As an output, an id.", info?.outputType === "number" && "As an output, in bytes."]
    .filter(Boolean)
    .join(" ");
}
