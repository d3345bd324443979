import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { SHARED } from "../support/shared";

export interface Exchange {
  note: string;
  poll?: { seen: string[]; seconds: number };
  request: { method: string; path: string; headers: Record<string, string>; body: string | null };
  response: { status: number; headers: Record<string, string>; body: string };
}

const FOLDER = join(SHARED, "recorded/live-4.5");

export function recordingNames() {
  return readdirSync(FOLDER)
    .filter((file) => file.endsWith(".jsonl"))
    .map((file) => file.replace(".jsonl", ""));
}

export function readRecording(name: string): Exchange[] {
  const lines = readFileSync(join(FOLDER, `${name}.jsonl`), "utf8");
  return lines
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}
