import { Engine, type EngineOptions } from "./core/engine";
import { PARTS } from "./generated/parts";

/** A new installation, with no server in front of it. */
export function createEngine(options: EngineOptions = {}): Engine {
  return new Engine(PARTS, options);
}
