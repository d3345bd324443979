export { BLANK_TEMPLATE, EVERYONE } from "./built-in";
export { connect } from "./connection";
export type * from "./engine";
export { Cancelled, EngineError, type EngineErrorKind, formatDuration, SettingsError, WaitTimeout } from "./errors";
export { createDispatcher } from "./http/dispatcher";
export { awaitEndOfWork, isStillAtWork } from "./jobs";
export { looseTerm } from "./search";
export {
  checkSettings,
  type Environment,
  type NetworkSettings,
  resolveAddress,
  type ResolvedSettings,
  resolveNetwork,
  resolveSettings,
  type SettingProblem,
} from "./settings";
export { atLeast, compareVersions, firstVersionOf, levelOf, supports, versionOf } from "./versions";
export { waitAWhile } from "./waiting";
export { decode, decodeList, encode } from "./xml/codec";
export { illegalXmlCharacter, parseXml, writeXml, type XmlElement, XmlError } from "./xml/document";
