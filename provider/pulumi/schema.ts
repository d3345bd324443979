/** Writes Pulumi's package schema from the definitions. */
import { lookups } from "../functions";
import { configurationShape } from "../lifecycle/definitions/configuration";
import { describeInput, describeOutput } from "../lifecycle/definitions/descriptions";
import { isAlwaysSet, isOutput } from "../lifecycle/values/outputs";
import { inputsOf, type BlockShape, type Property, type Shape } from "../lifecycle/schema/shape";
import { resources } from "../resources";
import { VERSION } from "../version";
import { PACKAGE, tokenOf } from "./tokens";

type Side = "input" | "output";

interface TypeSpec {
  type?: string;
  $ref?: string;
  items?: TypeSpec;
  additionalProperties?: TypeSpec;
}

interface ObjectSpec {
  type: "object";
  properties: Record<string, TypeSpec & { description: string; secret?: boolean }>;
  required?: string[];
}

function capitalised(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

function singular(name: string): string {
  return name.replace(/ies$/, "y").replace(/(ss)es$|([^s])s$/, "$1$2");
}

/** Names the nested types after where they first occur: `VmDisk` as an input, `VmDiskState` as an output. */
class Types {
  readonly specs: Record<string, ObjectSpec & { description: string }> = {};
  private readonly tokens = { input: new Map<BlockShape, string>(), output: new Map<BlockShape, string>() };

  object(block: BlockShape, name: string, side: Side): ObjectSpec {
    const shown = side === "input" ? inputsOf(block) : [...block.properties.values()].filter(isOutput);
    const required = shown.filter((property) =>
      side === "input" ? property.role === "required" : isAlwaysSet(property),
    );
    const properties = shown.map((property) => [
      property.name,
      {
        ...this.type(property, property.shape, name + capitalised(property.name), side),
        description: side === "input" ? describeInput(property) : describeOutput(property),
        ...(property.secret ? { secret: true } : {}),
      },
    ]);
    return {
      type: "object",
      properties: Object.fromEntries(properties),
      ...(required.length > 0 ? { required: required.map((it) => it.name) } : {}),
    };
  }

  private type(property: Property, shape: Shape, name: string, side: Side): TypeSpec {
    if (shape.form === "scalar") return { type: (side === "output" && shape.info.outputType) || shape.info.type };
    if (shape.form === "list") return { type: "array", items: this.type(property, shape.item, singular(name), side) };
    if (shape.form === "map")
      return { type: "object", additionalProperties: this.type(property, shape.item, singular(name), side) };
    let token = this.tokens[side].get(shape);
    if (!token) {
      const isTaken = (candidate: string): boolean =>
        tokenOf(candidate) in this.specs || resources.some((it) => it.name === candidate);
      const usual = side === "input" ? name : `${name}State`;
      token = tokenOf(isTaken(usual) ? `${usual}Block` : usual);
      if (token in this.specs) throw new Error(`Two types would be named ${token}.`);
      this.tokens[side].set(shape, token);
      this.specs[token] = { description: property.description, ...this.object(shape, name, side) };
    }
    return { $ref: `#/types/${token}` };
  }
}

export function packageSchema(): object {
  const types = new Types();
  const settings = types.object(configurationShape, "Provider", "input").properties;
  const resourceSpecs = resources.map(({ name, description, shape }) => {
    const { properties: inputProperties, required: requiredInputs } = types.object(shape, name, "input");
    return [tokenOf(name), { description, inputProperties, requiredInputs, ...types.object(shape, name, "output") }];
  });
  const functionSpecs = lookups.map(({ name, description, shape, result }) => [
    tokenOf(name),
    {
      description,
      inputs: types.object(shape, capitalised(name), "input"),
      outputs: types.object(result, capitalised(name), "output"),
    },
  ]);
  return {
    name: PACKAGE,
    displayName: "oVirt",
    version: VERSION,
    description: "A Pulumi provider for oVirt, Red Hat Virtualization and Oracle Linux Virtualization Manager.",
    keywords: ["pulumi", "ovirt", "category/infrastructure", "kind/native"],
    license: "Apache-2.0",
    language: {
      nodejs: { packageName: "pulumi-ovirt", respectSchemaVersion: true },
      python: { packageName: "pulumi_ovirt", respectSchemaVersion: true, pyproject: { enabled: true } },
    },
    config: { variables: settings },
    provider: { description: "A connection to one engine.", type: "object", inputProperties: settings },
    resources: Object.fromEntries(resourceSpecs),
    functions: Object.fromEntries(functionSpecs),
    types: types.specs,
  };
}
