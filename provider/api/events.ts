import type { Event } from "../../model";
import type { Accepted, Api } from "./engine";
import { EngineError } from "./errors";
import { looseTerm } from "./search";

const EVENTS_READ = 50;
const EVENTS_SHOWN = 5;

/** The texts of the latest errors and warnings, newest first. Empty where the user may not read events. */
export async function explain(api: Api, subject: Accepted | { search: string }): Promise<string[]> {
  const events = "search" in subject ? await latest(api, subject.search) : await eventsOf(api, subject);
  const troubles = events.filter(({ severity }) => severity !== "normal").sort((a, b) => Number(b.id) - Number(a.id));
  return [...new Set(troubles.flatMap(({ description }) => description ?? []))].slice(0, EVENTS_SHOWN);
}

/** A host's own reason for a VM's failure is logged without the correlation id, between the request's events. */
async function eventsOf(api: Api, { correlationId }: Accepted): Promise<Event[]> {
  const found = await latest(api, `correlation_id=${correlationId}`);
  const own = found.filter((event) => event.correlation_id === correlationId);
  const vm = own.find((event) => event.severity === "error" && event.vm?.name)?.vm;
  if (!vm?.name) return own;
  const first = Math.min(...own.map(({ id }) => Number(id)));
  const others = await latest(api, looseTerm("vm.name", vm.name));
  return [...own, ...others.filter((event) => event.vm?.id === vm.id && Number(event.id) > first)];
}

export async function latest(api: Api, search: string, max = EVENTS_READ): Promise<Event[]> {
  try {
    return await api.list("Event", "events", { search, max });
  } catch (error) {
    if (error instanceof EngineError && error.kind === "refused") return [];
    throw error;
  }
}
