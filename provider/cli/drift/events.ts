/** Finds who made a change. The engine logs that an object changed, not which property, so this goes by the wording. */
import type { Event } from "../../../model";
import { looseTerm } from "../../api";
import { latest } from "../../api/events";
import { engineIdOf, kinds, type Context, type Kind } from "../../lifecycle";
import type { DriftEvent } from "./report";

const EVENTS_READ = 100;
const REMOVED = /removed|deleted/i;
const EDITED = /updated|renamed|changed|added|removed|attached|detached|moving|moved|extend|maintenance|activated/i;
const VM_EDITED = /configuration was updated|renamed/i;

/** The inputs of a VM that have events of their own. */
const VM_TOPICS: Record<string, RegExp> = {
  state: /powered off|shutdown initiated|started by|resumed by|suspend|paused/i,
  nics: /\binterface\b/i,
  disks: /\bdisk\b/i,
  tags: /\btag\b/i,
  cdrom: /\bCD\b|configuration was updated/,
};

export interface Subject {
  kind: Kind;
  id: string;
  /** As the engine had it last. */
  name: string;
  /** When the stack last wrote the resource, by this machine's clock. */
  since: string | undefined;
  /** The drifted inputs. Undefined if the object is gone. */
  inputs: string[] | undefined;
}

function isAbout({ kind, id, name }: Subject, event: Event): boolean {
  if (kind === kinds.vm && event.vm?.id) return event.vm.id === engineIdOf(id);
  const text = ` ${event.description?.replaceAll("'", "").replace(/\.$/, "").toLowerCase()} `;
  const noun = kind.noun.split(" ").at(-1);
  return [` ${noun} ${name} `, ` ${name} ${noun} `].some((phrase) => text.includes(phrase.toLowerCase()));
}

function topicsOf({ kind, inputs }: Subject): RegExp[] {
  if (!inputs) return [REMOVED];
  return kind === kinds.vm ? inputs.map((input) => VM_TOPICS[input] ?? VM_EDITED) : [EDITED];
}

function clockLead({ engine, memo }: Context): Promise<number> {
  return memo.once("Api", "clock lead", async () => {
    const { time } = await engine.get("Api", "");
    return time === undefined ? 0 : new Date(time).getTime() - Date.now();
  });
}

/** The newest event of a user for each kind of change, since the stack last wrote the resource. */
export async function eventsBehind(context: Context, subject: Subject): Promise<DriftEvent[]> {
  const { kind, name, since } = subject;
  const search = kind === kinds.vm ? looseTerm("event_vm", name) : looseTerm("message", ` ${name} `);
  const earliest = since ? Date.parse(since) + (await clockLead(context)) : 0;
  const events = (await latest(context.engine, search, EVENTS_READ))
    .filter((event) => event.user && event.severity !== "error" && isAbout(subject, event))
    .filter(({ time }) => new Date(time ?? 0).getTime() >= earliest)
    .sort((a, b) => Number(b.id) - Number(a.id));
  const telling = new Set(
    topicsOf(subject).map((topic) => events.find(({ description = "" }) => topic.test(description))),
  );
  return Promise.all(
    events
      .filter((event) => telling.has(event))
      .map(async ({ time, user: { id = "", name: user } = {}, description = "" }) => ({
        time: new Date(time ?? 0).toISOString(),
        user: user ?? (await context.directory.nameById(kinds.user, id)) ?? id,
        description,
      })),
  );
}
