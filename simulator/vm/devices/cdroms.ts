/** There is always exactly one CD-ROM. It has a medium for later boots and, while the VM runs, a current one. */
import type { Cdrom } from "../../../model";
import { created, incomplete, list, missing, ok, ref, ZERO_ID, type Part, type Request, type Router } from "../../core";
import { wrongStatus } from "../../inventory/vms/guards";
import { templateOf, vmOf } from "../../inventory/vms/requests";
import { saveVm } from "../update";
import { assertIsoExists } from "../validation";

export function renderCdrom(isoFile: string | undefined, owner: Pick<Cdrom, "vm" | "template">): Cdrom {
  return { id: ZERO_ID, file: ref(isoFile), ...owner };
}

function read(request: Request): Cdrom {
  const vm = vmOf(request);
  const isSingle = request.pattern.endsWith(":cdrom");
  if (isSingle && request.param("cdrom") !== ZERO_ID) throw missing();
  // The list knows no current medium, and a stopped VM has none.
  return renderCdrom(isSingle && request.flag("current") ? vm.run?.isoFile : vm.settings.isoFile, {
    vm: { id: vm.id },
  });
}

/** A lasting change is a plain update of the VM, so it drops what was pending for the next run. */
function change(request: Request): Cdrom {
  const [vm, { file }] = [vmOf(request), request.body("Cdrom")];
  read(request);
  if (!file) throw incomplete("Cdrom", "file", "update");
  if (request.flag("current")) {
    if (!vm.run) throw wrongStatus("Change CD VM", vm);
    assertIsoExists(request.engine, vm.clusterId, file.id || undefined);
    vm.run.isoFile = file.id || undefined;
  } else {
    saveVm(request, vm, file.id === undefined ? vm.settings : { ...vm.settings, isoFile: file.id || undefined });
  }
  return read(request);
}

function routes(router: Router): void {
  router.get("vms/:vm/cdroms", (request) => list("Cdrom", [read(request)]));
  router.post("vms/:vm/cdroms", (request) => created("Cdrom", change(request)));
  router.get("vms/:vm/cdroms/:cdrom", (request) => ok("Cdrom", read(request)));
  router.put("vms/:vm/cdroms/:cdrom", (request) => ok("Cdrom", change(request)));
  router.get("templates/:template/cdroms", (request) => {
    const { id, settings } = templateOf(request);
    return list("Cdrom", [renderCdrom(settings.isoFile, { template: { id } })]);
  });
}

export const part: Part = { routes };
