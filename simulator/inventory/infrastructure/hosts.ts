import type { Engine, Request } from "../../core";
import type { HostRecord } from "./records";
import { hosts, workloads } from "./tables";
import type { VmFacts } from "./workloads";

export function addressedHost(request: Request): HostRecord {
  return hosts(request.engine).require(request.param("host"));
}

export function vmsOn(engine: Engine, host: HostRecord): VmFacts[] {
  return workloads(engine).vms(host.id);
}
