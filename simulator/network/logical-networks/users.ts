/** The VMs and templates that stand in the way of changing a network or a profile. */
import { badRequest, conflict, type Engine, type Fault } from "../../core";
import type { Named, NetworkRecord } from "../../inventory/infrastructure/records";
import { vnicProfiles, workloads } from "../../inventory/infrastructure/tables";

type User = Named & { clusterId?: string; vnicProfileIds: string[] };

interface Users {
  kind: string;
  rows: Named[];
}

export function mandatoryManagementNetwork({ name }: NetworkRecord): Fault {
  return badRequest(`The Management Network ('${name}') is mandatory and cannot be removed.`);
}

export function usesNetwork(engine: Engine, user: User, network: NetworkRecord): boolean {
  return user.vnicProfileIds.some((id) => vnicProfiles(engine).get(id)?.networkId === network.id);
}

export function vmsWhere(engine: Engine, test: (user: User) => boolean): Users {
  return { kind: "virtual machine", rows: workloads(engine).vms().filter(test) };
}

export function templatesWhere(engine: Engine, test: (user: User) => boolean): Users {
  return { kind: "template", rows: workloads(engine).templates().filter(test) };
}

function indented(rows: Named[]): string {
  return rows.map(({ name }) => `\t${name}`).join(",\n");
}

export function checkNetworkUnused(action: string, ...groups: Users[]): void {
  for (const { kind, rows } of groups) {
    const start = `Cannot ${action} Network. This logical network is used by ${kind}`;
    if (rows.length === 1) {
      throw conflict(`${start}: ${rows[0]?.name}\n - Please remove it from this ${kind} and try again.`);
    }
    if (rows.length > 1) {
      throw conflict(
        `${start}s: (${rows.length}): ${indented(rows)}\n - Please detach ${kind}s using this logical network and try again.`,
      );
    }
  }
}

export function checkProfileUnused(action: string, ...groups: Users[]): void {
  for (const { kind, rows } of groups) {
    const start = `Cannot ${action} VM network interface profile. This VM network interface profile is used by ${kind}`;
    if (rows.length === 1) {
      throw conflict(`${start}:  ${indented(rows)}.\n - Please remove it from this ${kind} and try again.`);
    }
    if (rows.length > 1) {
      throw conflict(
        `${start}s (${rows.length}): ${indented(rows)}\n - Please detach ${kind}s using this profile and try again.`,
      );
    }
  }
}
