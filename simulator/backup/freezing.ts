import { badRequest, defineState, done, type Part, type Router } from "../core";
import { vmEvent } from "../inventory/vms/events";
import { assertStatus } from "../inventory/vms/guards";
import type { Run } from "../inventory/vms/records";
import { vmOf } from "../inventory/vms/requests";
import { guestOf } from "../vm/guest";
import { workFails } from "./records";

/** The runs of VMs whose guests are frozen. A guest that boots again is not. */
export const frozenRuns = defineState(() => new WeakSet<Run>());

const ACTIONS = [
  { verb: "freeze", participle: "frozen", code: 10767 },
  { verb: "thaw", participle: "thawed", code: 10768 },
] as const;

function routes(router: Router): void {
  for (const { verb, participle, code } of ACTIONS) {
    router.action(`vms/:vm/${verb}filesystems`, (request) => {
      const { engine } = request;
      const vm = vmOf(request);
      const { name } = vm.settings;
      assertStatus(`${verb} VM`, vm, "up");
      if (!vm.run || !guestOf(engine, vm).agent) throw badRequest("Guest agent non responsive");
      const frozenTwice = verb === "freeze" && frozenRuns(engine).has(vm.run);
      if (frozenTwice || workFails(request, verb, name, vm.id)) throw badRequest(`Unable to ${verb} guest filesystems`);
      frozenRuns(engine)[verb === "freeze" ? "add" : "delete"](vm.run);
      vmEvent(request, vm, code, `Guest filesystems on VM ${name} have been ${participle} successfully.`);
      return done();
    });
  }
}

export const part: Part = { routes };
