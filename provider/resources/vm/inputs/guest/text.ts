/** Text for a guest, which often comes from a file that was saved on Windows. */
import type { z } from "zod";
import { text } from "../../../../lifecycle";

/** A byte-order mark hides `#cloud-config` from cloud-init, and a carriage return breaks a script's first line. */
export function unixText(typed: string): string {
  return typed.replace(/^\uFEFF/gm, "").replace(/\r\n?/g, "\n");
}

export function fileText(): z.ZodType<string> {
  return text({ normalize: unixText });
}

/** Only the engine's database checks these lengths, and the answer is "Internal Engine Error". */
export function column(maxLength = 256): z.ZodType<string> {
  return text({ maxLength });
}

export function linesOf(...texts: string[]): string[] {
  return texts.flatMap((it) => it.split("\n").map((line) => line.trim())).filter((line) => line !== "");
}

export function wordsOf(joined: string | undefined): string[] | undefined {
  return joined?.split(/[\s,]+/).filter((word) => word !== "");
}
