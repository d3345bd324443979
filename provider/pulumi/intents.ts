/** The records of creates that have begun, a file each under Pulumi's home. They outlive a killed plugin. */
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import type { Intent, Origin } from "../lifecycle/operations/leftovers";
import { folderInHome, ifPossible } from "./home";

const intentShape = z.object({
  name: z.string().optional(),
  namesakes: z.array(z.string()),
  id: z.string().optional(),
});

export class Intents {
  private readonly folder: string | undefined;
  private readonly managed = new Set<string>();
  private readonly ended = new Set<string>();
  /** The files that earlier runs left. */
  private earlier: Set<string> | undefined;

  constructor(env: NodeJS.ProcessEnv) {
    this.folder = folderInHome(env, "creating");
  }

  originOf(engineAddress: string, urn: string): Origin {
    const file = (): string => this.fileOf(engineAddress, urn);
    return {
      identity: urn,
      isManaged: (id) => this.managed.has(id),
      intent: {
        location: file,
        read: () => this.read(file()),
        write: (intent) => this.write(file(), { urn, ...intent }),
        end: () => void this.ended.add(file()),
      },
    };
  }

  /** The state holds this object, so a record of its making has served. */
  noteManaged(engineAddress: string, urn: string, id: string): void {
    this.managed.add(id);
    if (this.leftByEarlierRuns().size === 0) return;
    const file = this.fileOf(engineAddress, urn);
    if (this.read(file)?.id === id) ifPossible(() => rmSync(file));
  }

  /** Only at an orderly end: until then the CLI may not have saved what a create returned. */
  dropEnded(): void {
    for (const file of this.folder ? this.ended : []) ifPossible(() => rmSync(file));
    this.ended.clear();
  }

  private fileOf(engineAddress: string, urn: string): string {
    const hash = createHash("sha256").update(`${engineAddress} ${urn}`).digest("hex");
    return join(this.folder ?? "", `${hash.slice(0, 24)}.json`);
  }

  private leftByEarlierRuns(): Set<string> {
    const { folder } = this;
    return (this.earlier ??= new Set(
      folder && ifPossible(() => readdirSync(folder).map((name) => join(folder, name))),
    ));
  }

  private read(file: string): Intent | undefined {
    if (!this.leftByEarlierRuns().has(file)) return undefined;
    return ifPossible(() => intentShape.parse(JSON.parse(readFileSync(file, "utf8"))));
  }

  private write(file: string, record: Intent & { urn: string }): void {
    const { folder } = this;
    if (!folder) return;
    this.ended.delete(file);
    ifPossible(() => {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      writeFileSync(`${file}.new`, JSON.stringify(record));
      renameSync(`${file}.new`, file);
    });
  }
}
