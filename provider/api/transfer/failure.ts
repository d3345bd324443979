/** Node's own errors fail `instanceof Error` inside a VM context, so the shape is checked instead. */
function fieldOf(error: unknown, field: "message" | "code"): string | undefined {
  const value: unknown = typeof error === "object" && error !== null ? Reflect.get(error, field) : undefined;
  return typeof value === "string" && value !== "" ? value : undefined;
}

export function codeOf(error: unknown): string | undefined {
  return fieldOf(error, "code");
}

export function messageOf(error: unknown): string {
  return fieldOf(error, "message") ?? codeOf(error) ?? String(error);
}
