/**
 * Pulumi's option `import`. With no change, Pulumi stores the inputs that Read gave, not the program's. After an update
 * it forgets how the id was spelt, and unless that was the id itself, it imports the object again as a replacement.
 */
import type { Resource } from "../lifecycle";
import { ownedEntries } from "../lifecycle/custody/ownership";
import type { Stored } from "../lifecycle/operations";
import { marksOf } from "../lifecycle/values/stored";
import type { Values } from "../lifecycle/values/values";

export class Imports {
  /** The ids as the program spelt them. */
  private readonly spellings = new Map<string, string>();

  note(urn: string, spelling: string): void {
    this.spellings.set(urn, spelling);
  }

  /** Whether to ask for an update, so that the state says which entries the program owns. */
  needsUpdate(urn: string, resource: Resource, stored: Stored, inputs: Values): boolean {
    const spelling = this.spellings.get(urn);
    if (spelling === undefined || !marksOf(stored.inputs).imported) return false;
    const declared = ownedEntries(resource, inputs);
    // Where an update would cost a second import, the next run stores the program's inputs by itself.
    return ownedEntries(resource, stored.inputs).some((path) => spelling === stored.id || !declared.includes(path));
  }
}
