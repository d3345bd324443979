import { randomUUID } from "node:crypto";

export const ZERO_ID = "00000000-0000-0000-0000-000000000000";

export function newId(): string {
  return randomUUID();
}

export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}

/** A reference for a reply, or nothing where there is no id. */
export function ref(id: string | undefined): { id: string } | undefined {
  return id === undefined ? undefined : { id };
}
