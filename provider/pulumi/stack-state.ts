/**
 * The stack's state, as the running CLI would export it. The protocol shows a provider one resource at a time, and
 * neither its options nor the resources that a run passes over.
 */
import type { Holder } from "../lifecycle/custody/ledger";
import { messageOf } from "../lifecycle/errors";
import { exportedResources, isManaged, type StateResource } from "./checkpoint";
import { runningCli } from "./running-cli";
import { nameInToken, parseUrn } from "./tokens";

const EXPORT_TIMEOUT_MS = 120_000;

function holderOf(entry: StateResource): Holder {
  return {
    resource: nameInToken(entry.type),
    id: entry.id,
    identity: entry.urn,
    isProtected: entry.protect ?? false,
    isRetained: entry.retainOnDelete ?? false,
    goesWithAnother: entry.deletedWith !== undefined,
    isSuperseded: entry.delete ?? false,
    isImportedByProgram: entry.importID !== undefined,
    needs: Object.values(entry.propertyDependencies ?? {}).flatMap((urns) => urns ?? []),
  };
}

export class StackState {
  /** Why the state could not be read. */
  problem: string | undefined;
  private stack: string | undefined;
  private sealed: Promise<StateResource[] | undefined> | undefined;
  private revealed: Promise<StateResource[] | undefined> | undefined;
  private holding: Promise<Holder[] | undefined> | undefined;

  constructor(private readonly env: NodeJS.ProcessEnv) {}

  /** A call has shown which stack this is. */
  learn(urn: string): void {
    this.stack ??= parseUrn(urn).stack || undefined;
  }

  /** The provider's resources, with their secrets still encrypted. It is read once, at the first need. */
  entries(): Promise<StateResource[] | undefined> {
    return (this.sealed ??= this.read(false));
  }

  holders(): Promise<Holder[] | undefined> {
    return (this.holding ??= this.entries().then((entries) => entries?.map(holderOf)));
  }

  /** The entry that a resource has now. */
  async current(urn: string): Promise<StateResource | undefined> {
    return (await this.entries())?.find((entry) => entry.urn === urn && !entry.delete);
  }

  /** The entry with its secrets decrypted. Undefined where that takes a passphrase which only the user can type. */
  async inClear(entry: StateResource): Promise<StateResource | undefined> {
    if (!JSON.stringify([entry.inputs, entry.outputs]).includes('"ciphertext":')) return entry;
    const all = await (this.revealed ??= this.read(true));
    return all?.find((other) => other.urn === entry.urn && other.id === entry.id && !other.delete);
  }

  private async read(showSecrets: boolean): Promise<StateResource[] | undefined> {
    const { program, stack: asked } = runningCli();
    const env = { ...this.env, PULUMI_SKIP_UPDATE_CHECK: "true" };
    // The selected stack has its organisation, which a URN lacks.
    for (const stack of asked ? [asked] : [undefined, this.stack]) {
      try {
        const all = await exportedResources({ program, stack, showSecrets, env, timeoutMs: EXPORT_TIMEOUT_MS });
        const isThis = all[0]
          ? parseUrn(all[0].urn).stack === this.stack
          : stack !== undefined || program !== undefined;
        if (isThis) return all.filter(isManaged);
        this.problem = "`pulumi stack export` gave another stack.";
      } catch (error) {
        this.problem = messageOf(error);
      }
    }
    return undefined;
  }
}
