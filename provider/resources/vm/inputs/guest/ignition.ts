import { z } from "zod";
import { propertiesOf, text, type ValidateStep } from "../../../../lifecycle";
import type { VmValues } from "../block";
import { fileText } from "./text";

const { optional } = propertiesOf("Initialization");

export const ignitionSchema = z.object({
  hostName: optional(text({ pattern: /^[\w.-]*$/, maxLength: 255, accepts: "a host name" }), {
    description: "The guest's host name.",
    path: "host_name",
  }),
  config: optional(fileText(), {
    description: "The Ignition configuration, as JSON. Engine users can read it.",
    path: "custom_script",
  }),
});

export function validateIgnition({ known: { ignition }, problem }: ValidateStep<VmValues>): void {
  if (!ignition?.config) return;
  try {
    JSON.parse(ignition.config);
  } catch {
    // The parser's message would quote the text, which may hold secrets.
    problem("ignition.config", "It is not JSON. Convert a Butane file with butane first.");
  }
}
