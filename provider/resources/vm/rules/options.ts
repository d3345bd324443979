/** The engine's configuration values, which an administrator may have changed. */
import { atLeast, EngineError } from "../../../api";
import type { Context } from "../../../lifecycle";

/** Undefined where the engine does not show it to this user. Without a level, the option is one that has none. */
export async function engineOption(
  { engine, memo }: Context,
  name: string,
  level?: string,
): Promise<string | undefined> {
  if (!atLeast(await engine.version(), "4.2")) return undefined;
  const { value } = await memo.once("SystemOption", `${name} ${level}`, async () => {
    try {
      const { values } = await engine.get("SystemOption", `options/${name}`, { query: { version: level } });
      return { value: values?.[0] && (values[0].value ?? "") };
    } catch (error) {
      if (error instanceof EngineError && error.status !== undefined) return { value: undefined };
      throw error;
    }
  });
  return value;
}
