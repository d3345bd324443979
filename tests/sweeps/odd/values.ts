/** Odd plain values. An address among them is on loopback, or one for documentation that nothing connects to. */
import { any, type Oddity } from "./members";

export const MIB = 2 ** 20;
export const GIB = 2 ** 30;

export const TEXTS = [
  ...["", " ", "  padded  ", "two\nlines\n", "\n  indented\nnot", "dos\r\nlines\r\n", "a\ttab", "back\\slash\\n"],
  ...["é — 😀", "日本語", "cafe\u0301", "no\u00a0break", "next\u0085line\u2028", "\ufeffmarked", "<&>\"'", "]]>"],
  ...["${price}", "$$ and $${more}", "%s %{if}", "null", "true", "no", "007", "1e3", "~", "- a: b #c", "2001-01-01"],
  ...[255, 256, 501, 4000].map((length) => "x".repeat(length)),
];

export const texts = (...paths: string[]): Oddity[] => paths.map((path) => any(path, TEXTS));

export const COUNTS = [-1, 0, 1, 2, 7, 100, 101, 255, 256, 32_767, 65_536, 2 ** 31 - 1];

const ENDINGS = [
  ...["", ".", "-", "_", ".x", "-X", "é", "日本", "ß", "e\u0301", "٣", " x", " ", "\t", "/x", ":", "*", "?", "'", '"'],
  ...["\\", "<&>", "😀", "$$", "${x}", "%", "=", ",", " or x"],
];
const LENGTHS = [15, 40, 50, 58, 64, 65, 126, 255, 256];

export const names = (plain: string) => [
  ...ENDINGS.map((ending) => plain + ending),
  ...LENGTHS.map((length) => plain.padEnd(length, "x")),
];

export const LEVELS = [2, 3, 5, 6, 7, 8].map((minor) => ({ major: 4, minor }));

export const INHERITABLE = ["true", "false", "inherit"];
