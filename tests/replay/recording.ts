import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { SHARED } from "../support/shared";

export interface Exchange {
  note: string;
  poll?: { seen: string[]; seconds: number };
  /** Seconds that the recorder waited before this line. */
  pause?: number;
  /** Parts of paths, such as `display.type`. No other value is compared; the status and a fault always are. */
  only?: string[];
  /** What cannot be compared on this line. */
  except?: { paths?: string[]; reason: string }[];
  request: { method: string; path: string; headers: Record<string, string>; body: string | null };
  response: { status: number; headers: Record<string, string>; body: string };
}

export const RECORDED_ORIGIN = "https://127.0.0.1:8743";
export const OWN_FOLDER = join(__dirname, "recorded");
const SHARED_FOLDER = join(SHARED, "recorded/live-4.5");

export function recordingNames(folder = SHARED_FOLDER): string[] {
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((file) => file.endsWith(".jsonl"))
    .map((file) => file.replace(".jsonl", ""));
}

export function readRecording(name: string, folder = SHARED_FOLDER): Exchange[] {
  const lines = readFileSync(join(folder, `${name}.jsonl`), "utf8");
  return lines
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}
