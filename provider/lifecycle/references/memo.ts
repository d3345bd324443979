/** Remembers reads for the length of a run, so that a thousand VMs look their cluster up once. */
export class Memo {
  private readonly topics = new Map<string, Map<string, Promise<unknown>>>();

  /** A key must always stand for one type of result. Failures and undefined results are not kept. */
  once<Result>(topic: string, key: string, read: () => Promise<Result>): Promise<Result> {
    const results = this.topics.get(topic) ?? new Map<string, Promise<unknown>>();
    this.topics.set(topic, results);
    const known = results.get(key) as Promise<Result> | undefined;
    if (known) return known;
    const result = read();
    results.set(key, result);
    const drop = (): void => void results.delete(key);
    result.then((value) => value === undefined && drop(), drop);
    return result;
  }

  forget(topic: string): void {
    this.topics.delete(topic);
  }
}
