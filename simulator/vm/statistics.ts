/** A running guest is simulated as idle, with a quarter of its memory in use. */
import { createHash } from "node:crypto";
import type { Statistic, StatisticUnit } from "../../model";
import { list, ok, type Part, type Request, type Router } from "../core";
import { disks } from "../inventory/disks/tables";
import { addressed, vmOf } from "../inventory/vms/requests";
import { MIB } from "./settings";

type Row = [name: string, description: string, unit: StatisticUnit, value: number];

function statistics(rows: Row[], owner: Statistic): Statistic[] {
  return rows.map(([name, description, unit, datum]) => ({
    id: createHash("md5")
      .update(name)
      .digest("hex")
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
    name,
    description,
    unit,
    kind: name.includes(".total.") && unit === "bytes" ? "counter" : "gauge",
    type: unit === "bytes" ? "integer" : "decimal",
    values: [{ datum }],
    ...owner,
  }));
}

function ofVm(request: Request): Statistic[] {
  const { id, run, settings } = vmOf(request);
  const installed = settings.memoryMb * MIB;
  const used = run ? installed / 4 : 0;
  const seconds = run ? Math.floor((+request.engine.clock.now() - +run.startTime) / 1000) : 0;
  const rows: Row[] = [
    ["memory.installed", "Total memory configured", "bytes", installed],
    ["memory.used", "Memory used (agent)", "bytes", used],
    ["memory.free", "Memory free (agent)", "bytes", run ? installed - used : 0],
    ["cpu.current.guest", "CPU used by guest", "percent", 0],
    ["cpu.current.hypervisor", "CPU overhead", "percent", 0],
    ["cpu.current.total", "Total CPU used", "percent", 0],
    ["migration.progress", "Migration Progress", "percent", 0],
    ["elapsed.time", "Elapsed VM runtime", "seconds", seconds],
  ];
  return statistics(rows, { vm: { id } });
}

function ofNic(request: Request): Statistic[] {
  const { id } = addressed(request, "nic", vmOf(request).nics);
  const rows: Row[] = [
    ["data.current.rx", "Receive data rate", "bytes_per_second", 0],
    ["data.current.tx", "Transmit data rate", "bytes_per_second", 0],
    ["data.total.rx", "Total received data", "bytes", 0],
    ["data.total.tx", "Total transmitted data", "bytes", 0],
  ];
  return statistics(rows, { nic: { id } });
}

function ofDisk(request: Request): Statistic[] {
  const { id } = disks(request.engine).require(request.param("disk"));
  const rows: Row[] = [
    ["data.current.read", "Read data rate", "bytes_per_second", 0],
    ["data.current.write", "Write data rate", "bytes_per_second", 0],
  ];
  return statistics(rows, { disk: { id } });
}

function routes(router: Router): void {
  const owners = { "vms/:vm": ofVm, "vms/:vm/nics/:nic": ofNic, "disks/:disk": ofDisk };
  for (const [path, of] of Object.entries(owners)) {
    router.get(`${path}/statistics`, (request) => list("Statistic", of(request)));
    router.get(`${path}/statistics/:statistic`, (request) =>
      ok("Statistic", addressed(request, "statistic", of(request))),
    );
  }
}

export const part: Part = { routes };
