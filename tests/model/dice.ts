import { seededRandom } from "../../simulator/core/random";

export class Dice {
  private readonly random;
  private readonly leanings = new Map<string, number>();
  private serial = 0;

  constructor(seed: number) {
    this.random = seededRandom(seed);
  }

  chance(share: number) {
    return this.random() < share;
  }

  /**
   * A trait that `share` of the seeds have often and the others never. Faults need several traits together, which
   * independent throws would seldom bring about without getting nearly every command refused.
   */
  trait(name: string, share: number, often = 0.6) {
    if (!this.leanings.has(name)) this.leanings.set(name, this.chance(share) ? often : 0);
    return this.chance(this.leanings.get(name)!) || undefined;
  }

  pick<Item>(items: readonly Item[]): Item | undefined {
    return items[Math.floor(this.random() * items.length)];
  }

  weighted<Name extends string>(weights: Record<Name, number>) {
    const names = Object.keys(weights) as Name[];
    return this.pick(names.flatMap((name) => Array<Name>(weights[name]).fill(name)))!;
  }

  unique(stem: string) {
    return `${stem}${++this.serial}`;
  }
}
