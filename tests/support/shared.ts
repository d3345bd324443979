import { existsSync } from "node:fs";
import { join } from "node:path";

/** The reference material (recordings, guides) that lies beside the checkout, where there is any. */
export const SHARED = join(__dirname, "../../../shared");

/** `describe`, or `describe.skip` with a notice where the recordings are absent. */
export function describeWithRecordings(title: string, body: () => void) {
  if (existsSync(join(SHARED, "recorded"))) return describe(title, body);
  process.stderr.write(`Skipping "${title}": there are no recordings in ${SHARED}.\n`);
  describe.skip(title, () => test("needs the recordings", () => {}));
}
