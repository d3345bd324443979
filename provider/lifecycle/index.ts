/** What a resource's definition is written with. */
export type { Change, Changes } from "./changes";
export * from "./definition";
export { isDenied, NOWHERE, type Directory, type Lineage, type Located } from "./directory";
export { listed, LookupError, messageOf, PropertyError } from "./errors";
export { collectionPath, defineKind, engineIdOf, isId, isUuid, kinds, pathOf, type Kind } from "./kinds";
export { fromEngine, toEngine } from "./mapping";
export { formatPath, type Path } from "./paths";
export type { Activity } from "./run";
export { propertiesOf, type ValuesOf } from "./schema/properties";
export * from "./schema/scalars";
export * from "./sizes";
export { suggestion } from "./suggestions";
export { overlay, type Some, type Values } from "./values";
export { defineLookup, type Lookup } from "./lookup";
