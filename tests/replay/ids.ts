const UUID = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}";
const MAC = "(?:[0-9a-f]{2}:){5}[0-9a-f]{2}";
const GENERATED = new RegExp(`${UUID}|${MAC}`, "gi");
const TIME = /\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)/g;
const ZERO = "00000000-0000-0000-0000-000000000000";

/** Pairs what the real engine generated (ids, MAC addresses, tokens, event numbers) one to one with the simulator's. */
export class IdMap {
  private readonly simulated = new Map([[ZERO, ZERO]]);
  private readonly recorded = new Map([[ZERO, ZERO]]);

  /** Whether the two stand for the same thing, or still could. With `learn`, they do from now on. */
  pair(recorded: string, simulated: string, learn: boolean) {
    const known = this.simulated.get(recorded);
    if (known !== undefined) return known === simulated;
    if (this.recorded.has(simulated)) return false;
    if (learn) {
      this.simulated.set(recorded, simulated);
      this.recorded.set(simulated, recorded);
    }
    return true;
  }

  get(recorded: string) {
    return this.simulated.get(recorded);
  }

  /** Rewrites a request's text. An id that no reply has shown is the client's own, and stays. */
  forRequest(text: string) {
    return text
      .replace(GENERATED, (id) => {
        const lower = id.toLowerCase();
        if (!this.simulated.has(lower)) this.pair(lower, lower, true);
        const mapped = this.simulated.get(lower) ?? lower;
        return mapped === lower ? id : id === lower ? mapped : mapped.toUpperCase();
      })
      .replace(/<(token|session)(-\d+)?>/g, (placeholder) => this.get(placeholder) ?? placeholder)
      .replace(/(?<=\/events\/|[?&]from=)\d+/, (index) => this.get(`event ${index}`)?.slice("event ".length) ?? index);
  }

  /** Whether two texts are equal but for times and paired ids. */
  sameText(recorded: string, simulated: string, learn: boolean) {
    if (/^<(token|session)-\d+>$/.test(recorded)) return this.pair(recorded, simulated, learn);
    const blank = (text: string) => text.replace(GENERATED, "<id>").replace(TIME, "<time>");
    if (recorded !== simulated && blank(recorded) !== blank(simulated)) return false;
    const theirs = simulated.match(GENERATED) ?? [];
    return (recorded.match(GENERATED) ?? []).every((id, index) => this.pair(id, theirs[index]!, learn));
  }
}
