import type { Event } from "../../../model";
import type { Engine, EventEntry, Request } from "../../core";
import { dataCenterIdOfDomain, dataCenterOfCluster } from "../infrastructure/queries";
import { clusters, dataCenters, domains, hosts } from "../infrastructure/tables";
import type { VmRecord } from "./records";
import { templates } from "./tables";

function named(row: { id: string; name: string } | undefined): { id: string; name: string } | undefined {
  return row && { id: row.id, name: row.name };
}

export function aboutVm(engine: Engine, vm: VmRecord): Event {
  return {
    vm: { id: vm.id, name: vm.settings.name },
    cluster: named(clusters(engine).get(vm.clusterId)),
    data_center: named(dataCenterOfCluster(engine, vm.clusterId)),
    host: named(hosts(engine).get(vm.run?.hostId)),
    template: { id: vm.templateId, name: templates(engine).get(vm.templateId)?.settings.name },
  };
}

export function aboutDomain(engine: Engine, domainId: string | undefined): Event {
  const domain = domains(engine).get(domainId);
  if (!domain) return {};
  return { storage_domain: named(domain), data_center: named(dataCenters(engine).get(dataCenterIdOfDomain(domain))) };
}

export function vmEvent(
  request: Request,
  vm: VmRecord,
  code: number,
  description: string,
  more: Partial<EventEntry> = {},
): void {
  request.event({ ...aboutVm(request.engine, vm), ...more, code, description });
}

export const AS_ERROR = { severity: "error" } as const;
