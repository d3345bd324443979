/** What the engine makes and keeps by itself, or what another object stands for. No program should manage these. */
import type { Structs, StructName } from "../../../model";
import { EVERYONE } from "../../api";
import { kinds, type Context, type Kind, type Located } from "../../lifecycle";

const ZERO_ID = "00000000-0000-0000-0000-000000000000";
/** The ids of Tiny to XLarge. */
const PREDEFINED_ID = /^0000000(.)-000\1-/;

type Rule<Type extends StructName> = (entity: Structs[Type], context: Context) => boolean | Promise<boolean>;

/** The engine gives each new cluster, domain and network a profile of the same name. */
async function hasOwnersName(context: Context, name: string | undefined, kind: Kind, id = ""): Promise<boolean> {
  return name === (await context.directory.nameById(kind, id));
}

const RULES: { [Type in StructName]?: Rule<Type> } = {
  Template: ({ id }) => id === ZERO_ID,
  InstanceType: ({ id = "" }) => PREDEFINED_ID.test(id),
  Tag: ({ id }) => id === ZERO_ID,
  Group: ({ id }) => id === EVERYONE,
  Permission: ({ group }) => group?.id === EVERYONE,
  Role: ({ mutable }) => mutable === false,
  MacPool: ({ default_pool }) => default_pool === true,
  Quota: ({ name }) => name === "Default",
  Snapshot: ({ snapshot_type }) => snapshot_type !== "regular",
  StorageDomain: ({ type }) => !["data", "iso", "export"].includes(type ?? ""),
  Network: ({ external_provider }) => external_provider !== undefined,
  Vm: ({ vm_pool, origin = "" }) => vm_pool !== undefined || /hosted_engine|external|kubevirt/.test(origin),
  // Engines before 4.2 give no content type.
  Disk: ({ content_type = "data", alias }) => !["data", "iso"].includes(content_type) || alias === "OVF_STORE",
  CpuProfile: ({ name, cluster, qos }, context) => !qos && hasOwnersName(context, name, kinds.cluster, cluster?.id),
  DiskProfile: ({ name, storage_domain: domain, qos }, context) =>
    !qos && hasOwnersName(context, name, kinds.storageDomain, domain?.id),
  VnicProfile: ({ name, network, qos }, context) => !qos && hasOwnersName(context, name, kinds.network, network?.id),
};

export async function isBuiltIn<Type extends StructName>(
  context: Context,
  kind: Kind<Type>,
  { entity }: Located<Type>,
): Promise<boolean> {
  const rule: Rule<Type> | undefined = RULES[kind.type];
  return (await rule?.(entity, context)) ?? false;
}
