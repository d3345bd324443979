/** What the cases of small resources share. */
import type { Site, Step } from "./table";

export const xml = (element: string, values: Record<string, unknown>) =>
  `<${element}>${Object.entries(values)
    .map(([name, value]) => `<${name}>${value}</${name}>`)
    .join("")}</${element}>`;

/** Sets plain inputs, each given as `[element, value, drifted value]`. */
export function plain(element: string, inputs: Record<string, [string, string | number | boolean, unknown]>): Step {
  const rows = Object.entries(inputs);
  return {
    set: Object.fromEntries(rows.map(([input, [, value]]) => [input, value])),
    seen: Object.fromEntries(rows.map(([, [member, value]]) => [member, String(value)])),
    drift: xml(element, Object.fromEntries(rows.map(([, [member, , drifted]]) => [member, drifted]))),
  };
}

export const naming = (element: string): Step[] => [
  plain(element, { name: ["name", "gold", "other"], description: ["description", "<&>", "other"] }),
  { set: { description: undefined }, seen: { description: undefined } },
];

export async function addQos({ stack }: Site, limits: object) {
  const { id } = await stack.create("Qos", "qos", { name: "slow", dataCenter: "Default", ...limits });
  return id.split("/")[1]!;
}

export const profileSteps = (element: string, qos: string, driftsTo?: string): Step[] => [
  ...naming(element),
  {
    set: { qos: "slow" },
    seen: { "qos.id": qos },
    drift: `<${element}><qos${driftsTo ? ` id="${driftsTo}"` : ""}/></${element}>`,
  },
  { set: { qos: undefined }, seen: { "qos.id": undefined } },
];
