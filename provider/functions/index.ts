import type { Lookup } from "../lifecycle";

export const lookups: readonly Lookup[] = [];
