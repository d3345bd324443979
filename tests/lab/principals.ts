/** Puts the lab's directories, users and groups in the place of the simulator's, and back in replies. */
import type { HttpRequest } from "../../simulator";
import type { LabSite } from "./lab-file";
import { NotOffered } from "./not-offered";

const SHOWN = [
  {
    name: "staff-authz",
    profile: "staff",
    users: ["alice", "carol", "dave", "bob"],
    groups: ["operators", "auditors"],
  },
  { name: "internal-authz", profile: "internal", users: ["erin"], groups: ["night-shift"] },
];

const ABOUT_PRINCIPALS = /\/(users|groups|domains|permissions|events)\b/;

const wordsOf = (words: string[]) =>
  new RegExp(`(?<![\\w-])(${words.map((it) => it.replace(/[^\w]/g, "\\$&")).join("|") || "$^"})(?![\\w-])`, "g");

export class Principals {
  private readonly real = new Map<string, string | undefined>();
  private readonly shown: Map<string, string>;
  private readonly shownWords: RegExp;
  private readonly realWords: RegExp;

  constructor(private readonly site: LabSite) {
    for (const [at, { name, users, groups }] of SHOWN.entries()) {
      const lent = site.directories[at];
      // Every engine has the internal directory, and its administrator is in it.
      if (at === 0 || lent) this.real.set(name, lent?.name);
      users.forEach((user, index) => this.real.set(user, lent?.users[index]));
      groups.forEach((group, index) => this.real.set(group, lent?.groups[index]));
    }
    this.shown = new Map([...this.real].flatMap(([shown, real]) => (real ? [[real, shown] as const] : [])));
    [this.shownWords, this.realWords] = [wordsOf([...this.real.keys()]), wordsOf([...this.shown.keys()])];
  }

  /** By a user's `user_name` or a group's `name`, as the engine shows it. */
  isLent(name = "") {
    return this.site.directories.some(
      (it) => it.groups.includes(name) || it.users.some((user) => name === `${user}@${it.name}`),
    );
  }

  /** Whether the simulator's name stands for one of the lab's. */
  require(name: string) {
    const real = this.real.get(name);
    if (!real) throw new NotOffered(`a directory entry to play ${name}`);
    return real;
  }

  /** The lab's login for one of the simulator's, such as `alice@staff`. */
  login(username: string) {
    const [user = "", profile] = username.split("@");
    const lent = this.site.directories[SHOWN.findIndex((it) => it.profile === profile)];
    if (!lent?.profile || !lent.password) throw new NotOffered("the profile and the password of its users");
    return { username: `${this.require(user)}@${lent.profile}`, password: lent.password };
  }

  inRequest({ path, body, ...request }: HttpRequest): HttpRequest {
    if (!ABOUT_PRINCIPALS.test(path)) return { ...request, path, body };
    const respell = (text: string) => text.replace(this.shownWords, (word) => this.require(word));
    const url = path.replace(/(?<=[?&]search=)[^&]*/, (it) => encodeURIComponent(respell(decodeURIComponent(it))));
    return { ...request, path: url, body: respell(body) };
  }

  inReply(body: string, path: string) {
    return ABOUT_PRINCIPALS.test(path) ? body.replace(this.realWords, (word) => this.shown.get(word) ?? word) : body;
  }
}
