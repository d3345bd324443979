/** What a resource's definition is written with. */
export type { Change, Changes } from "./values/changes";
export * from "./definitions/definition";
export * from "./definitions/foresight";
export { isDenied, NOWHERE, orNone, type Directory, type Lineage, type Located } from "./references/directory";
export { describeAll, listed, listedInputs, LookupError, messageOf, PropertyError } from "./errors";
export {
  collectionPath,
  defineKind,
  engineIdOf,
  isId,
  isUuid,
  kinds,
  ownerIdOf,
  pathOf,
  type Kind,
} from "./references/kinds";
export { fromEngine, toEngine } from "./schema/mapping";
export { formatPath, inputName, type Path } from "./values/paths";
export * from "./ordering/precedence";
export { propertiesOf, type ValuesOf } from "./schema/properties";
export * from "./schema/scalars";
export * from "./values/sizes";
export { suggestion } from "./schema/suggestions";
export { overlay, type Some, type Values } from "./values/values";
export { defineLookup, type Lookup } from "./definitions/lookup";
export * from "./ordering/patience";
export * from "./schema/text-maps";
export * from "./values/released";
