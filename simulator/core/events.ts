import type { Event } from "../../model";
import type { Engine, Part } from "./engine";
import { list, ok } from "./replies";
import { search, type SearchFields } from "./search";
import { defineTable } from "./state";

/** Give what the event is about with id and name: `vm: { id, name }`. The severity defaults to `normal`. */
export type EventEntry = Event & { code: number; description: string };

type EventRow = EventEntry & { id: string; index: number };

const events = defineTable<EventRow>();

/** Logs an event that belongs to no request. `request.event` logs one that does. */
export function logEvent(engine: Engine, entry: EventEntry): void {
  const index = events(engine).size + 1;
  events(engine).put({
    custom_id: -1,
    flood_rate: 0,
    origin: "oVirt",
    severity: "normal",
    time: engine.clock.now(),
    ...entry,
    id: String(index),
    index,
  });
}

const FIELDS: SearchFields<EventRow> = {
  correlation_id: (event) => event.correlation_id,
  message: (event) => event.description,
  type: { number: (event) => event.code },
  severity: { enum: "LogSeverity", of: (event) => event.severity },
  time: { number: (event) => event.index },
  usrname: (event) => event.user?.name,
  event_vm: (event) => event.vm?.name,
  event_host: (event) => event.host?.name,
  event_template: (event) => event.template?.name,
  event_storage: (event) => event.storage_domain?.name,
  event_datacenter: (event) => event.data_center?.name,
  "vm.id": { uuid: (event) => event.vm?.id },
  "vm.name": (event) => event.vm?.name,
  "host.id": { uuid: (event) => event.host?.id },
  "host.name": (event) => event.host?.name,
  "template.name": (event) => event.template?.name,
  "cluster.name": (event) => event.cluster?.name,
  "storage.name": (event) => event.storage_domain?.name,
};

export const part: Part = {
  routes(router) {
    router.get("events", (request) => {
      const newestFirst = events(request.engine)
        .all()
        .slice(Math.max(0, request.integer("from") ?? 0))
        .reverse();
      return list("Event", search(request, newestFirst, FIELDS));
    });
    router.get("events/:event", (request) => ok("Event", events(request.engine).require(request.param("event"))));
  },
};
