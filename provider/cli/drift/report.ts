import { counted } from "../output";

export const DRIFT_FORMATS = ["text", "json", "markdown"] as const;
/** 1 is also what a wrong flag or a crash gives, so that no failure passes for drift. */
export const DRIFT_EXIT_CODES = { clean: 0, failed: 1, drifted: 2 };

export interface DriftedProperty {
  path: string;
  /** Null where there is no value. */
  declared: unknown;
  actual: unknown;
}

export interface DriftEvent {
  time: string;
  user: string;
  description: string;
}

export interface Finding {
  urn: string;
  type: string;
  name: string;
  id: string;
  status: "drifted" | "deleted" | "failed";
  properties: DriftedProperty[];
  events: DriftEvent[];
  error?: string;
}

export interface DriftReport {
  status: keyof typeof DRIFT_EXIT_CODES;
  /** How many resources were compared, the clean ones included. */
  checked: number;
  resources: Finding[];
}

const HEADINGS = { drifted: "has drifted", deleted: "is gone from the engine", failed: "could not be checked" };

function shown(value: unknown): string {
  return value === null ? "(none)" : JSON.stringify(value);
}

function summary({ checked, resources }: DriftReport): string {
  const failures = resources.filter(({ status }) => status === "failed").length;
  if (resources.length === 0) return `No drift in ${counted(checked, "resource")}.`;
  const unchecked = failures > 0 ? `, and ${failures} could not be checked` : "";
  return `${resources.length - failures} of ${counted(checked, "resource")} drifted${unchecked}.`;
}

function asText(report: DriftReport): string {
  const sections = report.resources.map(({ type, name, status, properties, events, error }) =>
    [
      `${type} ${name} ${HEADINGS[status]}`,
      ...properties.map(
        ({ path, declared, actual }) => `${path}: declared ${shown(declared)}, actual ${shown(actual)}`,
      ),
      ...events.map(({ time, user, description }) => `${time} by ${user}: ${description}`),
      ...(error?.split("\n") ?? []),
    ].join("\n  "),
  );
  return [...sections, summary(report)].join("\n\n");
}

/** A code span, in which no text becomes a link, a mention or HTML. */
function code(text: string): string {
  const fence = "`".repeat(1 + Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length)));
  const padding = fence.length > 1 ? " " : "";
  return [fence, text.replace(/[\r\n]+/g, " "), fence].join(padding);
}

function markdownTable(properties: DriftedProperty[]): string {
  const rows = properties.map(({ path, declared, actual }) =>
    [path, shown(declared), shown(actual)].map((cell) => code(cell).replaceAll("|", "\\|")).join(" | "),
  );
  return ["| Property | Declared | Actual |", "|---|---|---|", ...rows.map((row) => `| ${row} |`)].join("\n");
}

function asMarkdown(report: DriftReport): string {
  const sections = report.resources.flatMap(({ type, name, status, properties, events, error }) => [
    `### ${type} ${code(name)} ${HEADINGS[status]}`,
    properties.length > 0 && markdownTable(properties),
    events.map(({ time, user, description }) => `- ${time} by ${code(user)}: ${code(description)}`).join("\n"),
    error && code(error),
  ]);
  return ["## Drift", summary(report), ...sections].filter(Boolean).join("\n\n");
}

export function formatReport(report: DriftReport, format: (typeof DRIFT_FORMATS)[number]): string {
  if (format === "json") return JSON.stringify(report, undefined, 2);
  return format === "markdown" ? asMarkdown(report) : asText(report);
}
