/** Unless it runs the program, Pulumi refreshes and deletes with the settings that the last update left in the state. */
import { EngineError, SettingsError } from "../api";
import { messageOf } from "../lifecycle/errors";

export const STORED_SETTINGS_ADVICE =
  "These are the provider's settings as the state holds them from the last update. If you have changed them since, " +
  "store the new ones with `pulumi up --refresh --run-program`, or add `--run-program` to `refresh` or `destroy`.";

function maySettingsCause(error: unknown): boolean {
  if (error instanceof SettingsError) return true;
  if (error instanceof EngineError) return ["login", "certificate", "unreachable", "reply"].includes(error.kind);
  return error instanceof Error && maySettingsCause(error.cause);
}

/** The error of a call that used stored settings, with the way out where newer ones could mend it. */
export function withStoredSettingsAdvice(error: unknown): unknown {
  return maySettingsCause(error)
    ? new Error(`${messageOf(error)}\n${STORED_SETTINGS_ADVICE}`, { cause: error })
    : error;
}
