/** What a `Vm` can be made from besides a template: a backup, or an export. */
import { z } from "zod";
import type { Vm } from "../../../model";
import { importFromDomain, importFromOva } from "../../backup/export";
import { Repository } from "../../backup/repository/repository";
import { looksSound } from "../../backup/repository/verify";
import { dataDomainFor, restoreBackup } from "../../backup/restore";
import {
  inputName,
  isId,
  kinds,
  listed,
  messageOf,
  propertiesOf,
  PropertyError,
  reference,
  text,
  type Context,
  type CreateStep,
  type PlanStep,
  type ReplaceStep,
  type ValidateStep,
  type ValuesOf,
} from "../../lifecycle";
import { absolutePath, folderPath, REPOSITORY, requireAdministrator, sameFolder } from "./properties";

const { required, optional } = propertiesOf();
const madeFrom = { change: "replace", writeOnly: true } as const;

export const originProperties = {
  fromBackup: optional(
    z.object({
      repository: required(folderPath(), { description: REPOSITORY, same: sameFolder }),
      backup: optional(text(), { description: "The id of a `Backup`, or one that `pulumi-ovirt backup list` shows." }),
      vm: optional(text(), {
        description:
          "The name or id of the VM that was backed up. Without `backup`, its newest backup at the time of creation is taken.",
      }),
      storageDomain: optional(reference(kinds.storageDomain), {
        description: "Where the disks go.",
        defaultText: "each disk's old domain, else the only one",
      }),
    }),
    { description: "Restores a backup, with new ids and MAC addresses.", since: "4.0.4", ...madeFrom },
  ),
  fromExport: optional(
    z.object({
      exportDomain: optional(reference(kinds.storageDomain), { description: "The export domain that holds the VM." }),
      vm: optional(text(), { description: "The name or id of the VM on the export domain." }),
      host: optional(reference(kinds.host), { description: "The host that holds the OVA file." }),
      ovaPath: optional(absolutePath(), { description: "The OVA file's path on that host.", since: "4.0.4" }),
      storageDomain: optional(reference(kinds.storageDomain), {
        description: "Where the disks go.",
        defaultText: "the only data domain",
      }),
    }),
    { description: "Imports a VM, with new ids. Give `exportDomain` and `vm`, or `host` and `ovaPath`.", ...madeFrom },
  ),
};

type Origins = ValuesOf<typeof originProperties>;

export function validateOrigin({ declares, isUnknown, problem }: Omit<ValidateStep<Origins>, "known">): void {
  if (declares("fromBackup") && declares("fromExport"))
    problem("fromExport", `Give either ${inputName("fromBackup")} or ${inputName("fromExport")}.`);
  if (declares("fromBackup.repository") && !declares("fromBackup.backup") && !declares("fromBackup.vm")) {
    problem("fromBackup", "Give backup, or vm for that VM's newest backup.");
  }
  const members = ["exportDomain", "vm", "host", "ovaPath"];
  const given = members.filter((name) => declares(`fromExport.${name}`)).join();
  const isWhollyUnknown = members.every((name) => isUnknown(`fromExport.${name}`));
  if (declares("fromExport") && !isWhollyUnknown && given !== "exportDomain,vm" && given !== "host,ovaPath") {
    problem("fromExport", `Give ${inputName("exportDomain")} and vm, or host and ${inputName("ovaPath")}.`);
  }
}

/** Shows in a preview which backup a new VM gets, and fails there, before an old VM makes way, if it is missing. */
export async function planOrigin(
  step: Pick<PlanStep<Vm, Origins>, "engine" | "declares" | "known" | "isUnknown" | "current" | "preview" | "inform">,
): Promise<void> {
  const origin = ["fromBackup", "fromExport"].find((input) => step.declares(input) && !step.isUnknown(input));
  if (origin && !step.current) await requireAdministrator(step, origin, "restore or import a VM");
  const { repository, backup, vm } = step.known.fromBackup ?? {};
  if (step.current || !repository || step.isUnknown("fromBackup")) return;
  try {
    const { folder, manifest } = await new Repository(repository).choose({ backup, vm });
    if (!step.preview) return;
    if (!(await looksSound(folder, manifest, (await folder.list()).backups))) {
      throw new Error(`Backup ${manifest.id} is damaged; "pulumi-ovirt backup verify" tells how.`);
    }
    step.inform(`It is restored from backup ${manifest.id} of VM ${manifest.vm.name}.`);
  } catch (error) {
    throw new PropertyError("fromBackup", messageOf(error));
  }
}

/** What a preview of a new VM cannot ask, because the same run may still add the domain or the export. */
export async function planOriginOfReplacement(
  step: Context & Pick<ReplaceStep<Vm, Origins & { cluster: string }>, "known" | "isUnknown">,
): Promise<void> {
  const { engine, directory, known, isUnknown } = step;
  const { fromBackup, fromExport, cluster = "" } = known;
  if (!(fromBackup ?? fromExport) || ["fromBackup", "fromExport", "cluster"].some(isUnknown)) return;
  const storageDomainId = (fromBackup ?? fromExport)?.storageDomain || undefined;
  // What is still a name has not been made yet.
  if (![cluster, storageDomainId, fromExport?.exportDomain].every((id) => id === undefined || isId(id))) return;
  const dataCenterId = await directory.holderOf(kinds.cluster, cluster, kinds.dataCenter);
  if (!dataCenterId) return;
  const formerIds = fromBackup?.repository
    ? (await new Repository(fromBackup.repository).choose(fromBackup)).manifest.disks.map((it) => it.storageDomainId)
    : [undefined];
  for (const formerId of new Set(formerIds)) await dataDomainFor(engine, { dataCenterId, storageDomainId }, formerId);
  if (fromExport?.exportDomain) await exportedVmId(step, fromExport.exportDomain, fromExport.vm ?? "");
}

/** Makes the VM, powered off, if it has such an origin. False if it has none. */
export async function createFromOrigin(
  step: Context & Pick<CreateStep<Vm, Origins & { name?: string; cluster: string }>, "wanted" | "created">,
): Promise<boolean> {
  const { engine, directory, wanted, created } = step;
  const { fromBackup, fromExport, name = "", cluster: clusterId } = wanted;
  if (!fromBackup && !fromExport) return false;
  const dataCenterId = await directory.holderOf(kinds.cluster, clusterId, kinds.dataCenter);
  if (!dataCenterId) throw new PropertyError("cluster", "The cluster is in no data center.");
  const place = {
    name,
    clusterId,
    dataCenterId,
    storageDomainId: (fromBackup ?? fromExport)?.storageDomain || undefined,
  };

  if (fromBackup) {
    created(await restoreBackup(engine, await new Repository(fromBackup.repository).choose(fromBackup), place));
    return true;
  }
  const { exportDomain, vm = "", host = "", ovaPath = "" } = fromExport ?? {};
  const { id: storageDomainId = "" } = await dataDomainFor(engine, place);
  const target = { ...place, storageDomainId, onCreated: created };
  if (exportDomain) await importFromDomain(engine, exportDomain, await exportedVmId(step, exportDomain, vm), target);
  else await importFromOva(engine, host, ovaPath, target);
  return true;
}

async function exportedVmId({ engine }: Context, domainId: string, nameOrId: string): Promise<string> {
  const exported = await engine.list("Vm", `storagedomains/${domainId}/vms`);
  const matches = exported.filter(({ id, name }) => name === nameOrId || id === nameOrId.toLowerCase());
  if (matches.length === 1 && matches[0]?.id) return matches[0].id;
  const choices =
    listed((matches.length > 0 ? matches : exported).map(({ id, name }) => `${name} (${id})`)) || "nothing";
  throw new PropertyError(
    "fromExport.vm",
    `"${nameOrId}" matches ${matches.length} VMs. The export domain holds ${choices}.`,
  );
}
