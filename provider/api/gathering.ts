import { frontEnd } from "../front-end";
import { Scope } from "./scope";

/** How many gatherings in a row must fall short before fewer reads are expected. */
const SHORTFALLS = 3;

export interface Gathered<Question, Answer> {
  question: Question;
  scope: Scope;
  settle: (answer: Promise<Answer>) => void;
}

/** Answers each question of one group. `scope` is that of a request made for all of them. */
export type Answerer<Question, Answer> = (
  members: readonly { question: Question; scope: Scope }[],
  scope: Scope,
) => Promise<Answer>[];

/**
 * Collects the questions that are asked together, to answer them with one request. No question joins a request that
 * is already under way, so no answer is older than its question.
 *
 * A front end keeps a fixed number of operations running, and starts the next a moment after each one ends. So the
 * number that ran at once before is the number worth waiting for, and one caller alone never waits.
 */
export class Gathering<Question, Answer> {
  private readonly groups = new Map<string, Gathered<Question, Answer>[]>();
  private waiting = 0;
  private underWay = 0;
  private expected = 1;
  private shortfalls: number[] = [];
  private timer?: NodeJS.Timeout;
  private leaving = false;

  constructor(
    private readonly largestGroup: number,
    private readonly answer: Answerer<Question, Answer>,
  ) {}

  /** A `patient` question waits a moment for company. Any other goes with those asked in the same turn. */
  ask(group: string, question: Question, scope: Scope, patient = false): Promise<Answer> {
    return new Promise((settle) => {
      const members = this.groups.get(group) ?? [];
      this.groups.set(group, members);
      members.push({ question, scope, settle });
      this.waiting++;
      if (patient) this.expected = Math.min(Math.max(this.expected, this.waiting + this.underWay), this.largestGroup);
      if (this.leaving) return;
      clearTimeout(this.timer);
      if (patient && this.waiting < this.expected) {
        this.timer = setTimeout(() => this.stopLingering(), frontEnd().timing.readsMs);
        return;
      }
      if (patient) this.shortfalls = [];
      this.leaving = true;
      setImmediate(() => this.leave());
    });
  }

  private stopLingering(): void {
    this.shortfalls.push(this.waiting + this.underWay);
    if (this.shortfalls.length >= SHORTFALLS) this.expected = Math.max(...this.shortfalls.splice(0));
    this.leaving = true;
    // Timers run before sockets are read, so questions may have arrived that are not seen yet.
    setImmediate(() => this.leave());
  }

  private leave(): void {
    const groups = [...this.groups.values()];
    this.groups.clear();
    this.waiting = 0;
    this.leaving = false;
    for (const group of groups) {
      while (group.length > 0) void this.send(group.splice(0, this.largestGroup));
    }
  }

  private async send(members: Gathered<Question, Answer>[]): Promise<void> {
    const { scope, release } = Scope.sharedBy(members.map((member) => member.scope));
    this.underWay += members.length;
    const answers = this.answer(members, scope).map((answer) => answer.finally(() => this.underWay--));
    answers.forEach((answer, index) => members[index]?.settle(answer));
    await Promise.allSettled(answers);
    release();
  }
}
