/** The engine has no way to hand over user data by itself: it appends the text to a cloud-config mapping of its own. */
import { parse, parseAllDocuments } from "yaml";

const OTHER_FORMATS: [RegExp, string][] = [
  [/^#!/, "a script"],
  [/^#(include|cloud-boothook|part-handler|cloud-config-(archive|jsonp))/, "another format than cloud-config"],
  [/^(Content-Type|MIME-Version):/i, "a MIME archive"],
];

const LIKE_THE_ENGINES = "ssh_pwauth: true\n";
const ALL_IS_LOST = "Cloud-init will ignore it, and with it the declared user, password and time zone.";

const AS_CLOUD_INIT = { version: "1.1", uniqueKeys: false, logLevel: "silent" } as const;

/** The top-level keys of user data that has no problem. */
export function userDataSettings(userData: string): Record<string, unknown> {
  try {
    return { ...(parse(userData, AS_CLOUD_INIT) as object | null) };
  } catch {
    return {};
  }
}

/** Why the guest will not get what the text says. It never quotes the text, which may hold secrets. */
export function userDataProblem(userData: string): string | undefined {
  const start = userData.trimStart();
  const [, format] = OTHER_FORMATS.find(([header]) => header.test(start)) ?? [];
  if (format)
    return `It is ${format}, but the engine appends it to its own cloud-config, where it does not run. Write cloud-config, with commands under runcmd.`;
  if (/^## *template: *jinja/i.test(start))
    return "The engine puts its own cloud-config first, so cloud-init will not render it as a template.";
  const [document, second] = parseAllDocuments(LIKE_THE_ENGINES + userData, AS_CLOUD_INIT);
  if (second)
    return `The engine appends it to its own YAML, which a line of --- cuts in two. ${ALL_IS_LOST} Remove that line.`;
  const isIndented = /^[ \t]/.test(userData.split("\n").find((line) => !/^\s*(#|$)/.test(line)) ?? "");
  if (!isIndented && !document?.errors.length) return undefined;
  return `The engine appends it to its own YAML, so it must be valid YAML with unindented "key: value" lines at the top. ${ALL_IS_LOST}`;
}
