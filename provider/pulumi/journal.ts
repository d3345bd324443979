/** The claims of one run. Pulumi starts a process for each provider of a program, so each keeps its own in a file. */
import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { z } from "zod";
import type { Claim } from "../lifecycle/custody/ledger";
import { folderInHome, ifPossible } from "./home";

const claimShape = z.object({
  resource: z.string(),
  id: z.string(),
  identity: z.string(),
  verb: z.enum(["read", "keep", "replace", "release", "expect"]),
  deletesFirst: z.boolean().optional(),
  isDependent: z.boolean().optional(),
});

function isAlive(pid: number): boolean {
  return ifPossible(() => process.kill(pid, 0)) ?? false;
}

export class Journal {
  private readonly own: Claim[] = [];
  /** By file. They are kept after their process has ended. */
  private readonly others = new Map<string, { length: number; claims: Claim[] }>();
  private readonly folder: string | undefined;
  private readonly machine = encodeURIComponent(hostname());
  /** The CLI listens on a new port for each preview or update. */
  private readonly run: string;

  constructor(env: NodeJS.ProcessEnv, cliAddress: string | undefined) {
    this.folder = cliAddress && folderInHome(env, "running");
    this.run = cliAddress?.split(":").at(-1) ?? "";
  }

  private get file(): string {
    return join(this.folder ?? "", `${this.machine}+${this.run}+${process.pid}`);
  }

  add(claim: Claim): void {
    const { folder, own } = this;
    own.push(claim);
    if (!folder) return;
    if (own.length === 1) ifPossible(() => mkdirSync(folder, { recursive: true, mode: 0o700 }));
    ifPossible(() => appendFileSync(this.file, `${JSON.stringify(claim)}\n`));
  }

  claims(): readonly Claim[] {
    const { folder } = this;
    for (const name of (folder && ifPossible(() => readdirSync(folder))) || []) {
      const [machine, run, pid] = name.split("+");
      const file = join(folder ?? "", name);
      if (machine !== this.machine || file === this.file) continue;
      if (!isAlive(Number(pid))) ifPossible(() => rmSync(file));
      else if (run === this.run) ifPossible(() => this.read(file));
    }
    return this.others.size === 0
      ? this.own
      : [...[...this.others.values()].flatMap(({ claims }) => claims), ...this.own];
  }

  close(): void {
    if (this.folder) ifPossible(() => rmSync(this.file));
  }

  private read(file: string): void {
    const known = this.others.get(file) ?? { length: 0, claims: [] };
    const text = readFileSync(file, "utf8");
    // The last line may be half written.
    const length = text.lastIndexOf("\n") + 1;
    const lines = text.slice(known.length, length).split("\n").slice(0, -1);
    const claims = [...known.claims, ...lines.map((line) => claimShape.parse(JSON.parse(line)))];
    this.others.set(file, { length, claims });
  }
}
