/** The version of an engine that the simulator plays. */
export class Release {
  readonly major: number;
  readonly minor: number;
  readonly build: number;

  constructor(text: string) {
    const [, major, minor, build] = /^(?=3\.[1-6]\b|4\.[0-5]\b)(\d)\.(\d)(?:\.(\d+))?$/.exec(text) ?? [];
    if (!major) throw new Error(`The simulator plays engines from 3.1 to 3.6 and from 4.0 to 4.5, not "${text}".`);
    this.major = Number(major);
    this.minor = Number(minor);
    this.build = Number(build ?? LAST_BUILDS[`${major}.${minor}`] ?? 0);
  }

  get text(): string {
    return `${this.major}.${this.minor}.${this.build}`;
  }

  has(since: string): boolean {
    const [major = 0, minor = 0, build = 0] = since.split(".").map(Number);
    return (this.major - major || this.minor - minor || this.build - build) >= 0;
  }
}

const LAST_BUILDS: Record<string, number> = { "3.6": 7, "4.0": 6, "4.1": 9, "4.2": 8, "4.3": 10, "4.4": 10, "4.5": 7 };
