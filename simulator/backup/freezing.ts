import { badRequest, defineState, done, type Router } from "../core";
import { vmEvent } from "../vms/events";
import { assertStatus } from "../vms/guards";
import { guestOf } from "../vms/guest";
import type { Run } from "../vms/records";
import { vmOf } from "../vms/requests";
import { workFails } from "./records";

/** The runs of VMs whose guests are frozen. A guest that boots again is not. */
export const frozenRuns = defineState(() => new WeakSet<Run>());

const ACTIONS = [
  { verb: "freeze", participle: "frozen", code: 10767 },
  { verb: "thaw", participle: "thawed", code: 10768 },
] as const;

export function freezingRoutes(router: Router): void {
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
