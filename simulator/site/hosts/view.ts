import type { Host } from "../../../model";
import { ref, type Engine, type Request } from "../../core";
import { HOST_MEMORY, HOST_RESERVED_MEMORY, HOST_TOPOLOGY } from "../../inventory/infrastructure/hardware";
import { vmsOn } from "../../inventory/infrastructure/hosts";
import { hostCpuType, newestLevel } from "../../inventory/infrastructure/levels";
import { dataCenterOfCluster, spmOf } from "../../inventory/infrastructure/queries";
import type { HostRecord } from "../../inventory/infrastructure/records";
import { clusters } from "../../inventory/infrastructure/tables";
import { overlay } from "../../inventory/rules";

export const DEFAULT_SETTINGS: Host = {
  comment: "",
  os: { custom_kernel_cmdline: "" },
  port: 54321,
  power_management: { automatic_pm_enabled: true, enabled: false, kdump_detection: true, pm_proxies: [] },
  spm: { priority: 5 },
  ssh: { port: 22 },
  vgpu_placement: "consolidated",
};

const UNKNOWN_HARDWARE: Host = {
  auto_numa_status: "unknown",
  cpu: { speed: 0, topology: {} },
  device_passthrough: { enabled: false },
  external_status: "ok",
  hardware_information: { supported_rng_sources: [] },
  kdump_status: "unknown",
  ksm: { enabled: false },
  max_scheduling_memory: 0,
  memory: 0,
  numa_supported: false,
  os: { description: "" },
  ovn_configured: false,
  protocol: "stomp",
  reinstallation_required: false,
  se_linux: {},
  transparent_hugepages: { enabled: false },
  type: "rhel",
  update_available: false,
};

function hardwareOf({ address, machine }: HostRecord): Host {
  return {
    auto_numa_status: "enable",
    cpu: { name: "Intel Xeon Processor (Skylake)", speed: 2400, topology: HOST_TOPOLOGY },
    hardware_information: {
      family: "Server",
      manufacturer: "Example",
      product_name: "Test server",
      serial_number: `S${address}`,
      supported_rng_sources: ["hwrng", "random"],
      uuid: machine.uuid,
      version: "1",
    },
    iscsi: { initiator: `iqn.1994-05.com.example:${address}` },
    kdump_status: "disabled",
    libvirt_version: { build: 0, full_version: "libvirt-10.10.0-1.el9", major: 10, minor: 10, revision: 0 },
    max_scheduling_memory: HOST_MEMORY - HOST_RESERVED_MEMORY,
    memory: HOST_MEMORY,
    os: {
      description: "CentOS Stream 9",
      reported_kernel_cmdline: "ro",
      type: "RHEL",
      version: { full_version: "9.6 - 1.el9", major: 9, minor: 6 },
    },
    se_linux: { mode: "enforcing" },
    version: { build: 6, full_version: "vdsm-4.50.6-1.el9", major: 4, minor: 50, revision: 0 },
  };
}

export function isSpm(engine: Engine, host: HostRecord): boolean {
  return spmOf(engine, dataCenterOfCluster(engine, host.clusterId)?.id) === host;
}

export function hostView(request: Request, host: HostRecord): Host {
  const { engine } = request;
  const version = clusters(engine).get(host.clusterId)?.version ?? newestLevel(engine);
  const total = vmsOn(engine, host).length;
  const monitored = host.known === "hardware" && host.wasUp;
  const layers: Host[] = [
    UNKNOWN_HARDWARE,
    host.known === "hardware" ? hardwareOf(host) : {},
    host.settings,
    {
      address: host.address,
      certificate: { organization: "oVirt", subject: `O=oVirt,CN=${host.address}` },
      cpu: { type: host.known === "nothing" ? undefined : hostCpuType(engine, version)?.name },
      network_operation_in_progress: request.allContent ? host.networkOperations > 0 : undefined,
      spm: { status: isSpm(engine, host) ? "spm" : "none" },
      status: host.status,
      status_detail: host.statusDetail,
      summary: monitored ? { active: total, migrating: 0, total } : { total },
      transparent_hugepages: { enabled: monitored },
      cluster: ref(host.clusterId),
    },
  ];
  return layers.reduce((all, layer) => overlay(all, layer), { id: host.id, name: host.name });
}
