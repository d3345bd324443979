const LOG_INTERVAL_MS = 10_000;

export interface CommonFlags {
  repository: string;
  vm?: string[];
  json?: boolean;
  quiet?: boolean;
}

/** Results go to standard output, all else to standard error. Progress is one line on a terminal, and sparse in a log. */
export class Terminal {
  private shown = { step: "", at: 0 };

  constructor(private readonly flags: CommonFlags) {}

  readonly status = (message: string): void => {
    if (this.flags.quiet) return;
    if (process.stderr.isTTY)
      return void process.stderr.write(`\r\x1b[K${message.slice(0, process.stderr.columns - 1)}`);
    const step = message.replace(/(: \d+%.*| \([^(]*\))$/, "");
    if (step === this.shown.step && !message.includes("100%") && Date.now() - this.shown.at < LOG_INTERVAL_MS) return;
    this.shown = { step, at: Date.now() };
    process.stderr.write(`${message}\n`);
  };

  readonly warn = (message: string): void => this.write(process.stderr, `warning: ${message}`);

  /** The command goes on with its other work, and ends with status 1. */
  fail(message: string): void {
    this.write(process.stderr, `error: ${message}`);
    process.exitCode = 1;
  }

  text(line: string): void {
    if (!this.flags.json) this.write(process.stdout, line);
  }

  table(rows: string[][]): void {
    const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
    const widths = (rows[0] ?? []).map((_, column) => width(column));
    for (const row of rows)
      this.text(
        row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join("  ")
          .trimEnd(),
      );
  }

  json(value: unknown): void {
    if (this.flags.json) this.write(process.stdout, JSON.stringify(value, undefined, 2));
  }

  private write(stream: NodeJS.WriteStream, line: string): void {
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
    stream.write(`${line}\n`);
  }
}

export function matchesVm(pattern: string, vm: { id?: string; name?: string }): boolean {
  const source = pattern
    .replace(/[\\^$.|+()[\]{}]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  return pattern.toLowerCase() === vm.id || new RegExp(`^${source}$`, "u").test(vm.name ?? "");
}
