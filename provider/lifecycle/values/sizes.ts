export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;
export const TiB = 1024 * GiB;

const PREFIXES = "BKMGTP";

/** Bytes, or undefined for text that is not a size. GB means GiB, as in the engine's portal. */
export function parseSize(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([KMGTP])I?B?|B|BYTES?)$/.exec(text.trim().toUpperCase());
  if (!match) return undefined;
  const bytes = Math.ceil(Number(match[1]) * 1024 ** PREFIXES.indexOf(match[2] ?? "B"));
  return Number.isSafeInteger(bytes) ? bytes : undefined;
}

/** In the largest unit that keeps the number whole, so that it parses back exactly. */
export function formatSize(bytes: number): string {
  let power = 0;
  while (bytes !== 0 && power < PREFIXES.length - 1 && bytes % 1024 ** (power + 1) === 0) power++;
  return power === 0 ? `${bytes} B` : `${bytes / 1024 ** power} ${PREFIXES[power]}iB`;
}
