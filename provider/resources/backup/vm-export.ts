import { posix } from "node:path";
import { z } from "zod";
import type { Vm } from "../../../model";
import type { Engine } from "../../api";
import { awaitRollBack } from "../../api/stateless";
import { exportToDomain, exportToOva } from "../../backup/export";
import {
  defineResource,
  flag,
  inputName,
  kinds,
  propertiesOf,
  PropertyError,
  reference,
  text,
  type ValuesOf,
} from "../../lifecycle";
import { planSameDataCenter } from "../storage/same-data-center";
import { absolutePath, requireAdministrator } from "./properties";
import { planSnapshotOf } from "./stateless-source";

/** The id is `DOMAIN-ID/VM-ID`, or `HOST-ID:PATH` for an OVA. */
interface Found {
  ovaPath: string;
}

const { required, optional, output } = propertiesOf<Found>();
const plain = propertiesOf();
const fixed = { change: "replace", writeOnly: true } as const;

const properties = {
  vm: required(reference(kinds.vm), { description: "The VM to export. Its snapshots are left out.", ...fixed }),
  exportDomain: optional(reference(kinds.storageDomain), {
    description: "An export domain of the VM's data center. The VM must be down. Give this or `ova`.",
    ...fixed,
  }),
  ova: optional(
    z.object({
      host: plain.required(reference(kinds.host), { description: "The host that writes the file." }),
      directory: plain.required(absolutePath(), { description: "An existing folder on that host." }),
      filename: plain.optional(text({ pattern: /^[^/]+$/, accepts: "a file name" }), {
        description: "The OVA file's name. A file of that name is overwritten.",
        defaultText: "the VM's name and `.ova`",
      }),
    }),
    { description: "Writes an OVA file on a host. The VM may run.", since: "4.2", ...fixed },
  ),
  triggers: optional(z.array(text()), {
    description: "Any values. When one changes, the VM is exported again, over the old export.",
    writeOnly: true,
  }),
  overwrite: optional(flag(), {
    description: "Whether to replace an export of this VM that is on the export domain already.",
    defaultText: "`false`",
    writeOnly: true,
  }),
  deleteExport: optional(flag(), {
    description:
      "Whether deleting this resource removes the VM from the export domain. The engine cannot remove an OVA.",
    defaultText: "`false`",
    writeOnly: true,
  }),
  ovaPath: output(text(), {
    description: "The OVA's path on its host; empty for an export domain.",
    read: ({ ovaPath }) => ovaPath,
  }),
};

type Inputs = ValuesOf<typeof properties>;

function ovaPathIn(id: string): string {
  return /^[^/]*:(.*)$/s.exec(id)?.[1] ?? "";
}

function exportPath(id: string): string {
  return `storagedomains/${id.replace("/", "/vms/")}`;
}

function isAtRest({ status }: Vm): boolean {
  return status === "down" || status === "image_locked";
}

async function exportVm(engine: Engine, id: string, { vm, exportDomain = "", ova }: Inputs): Promise<void> {
  const source = await engine.get("Vm", `vms/${vm}`);
  if (source.status === "down") await awaitRollBack({ engine, path: `vms/${vm}` }, source);
  if (ova) {
    const { dir: directory, base: filename } = posix.parse(ovaPathIn(id));
    return exportToOva(engine, vm, { hostId: ova.host, directory, filename });
  }
  const { name, status } = source;
  if (!isAtRest(source)) {
    throw new PropertyError(
      "exportDomain",
      `VM ${name} is ${status}, and only a VM that is down can be exported there. Stop it, or use ova.`,
    );
  }
  const held = await engine.list("Vm", `storagedomains/${exportDomain}/vms`);
  const namesake = held.find((other) => other.name === name && other.id !== vm);
  if (namesake) {
    throw new PropertyError(
      "exportDomain",
      `It holds another VM named ${name} (${namesake.id}), such as one that this VM replaced, and takes each name once. ` +
        "Remove that export under the domain's VM Import in the portal, rename the VM, or use another domain or ova.",
    );
  }
  await exportToDomain(engine, vm, exportDomain);
}

export const vmExport = defineResource<Found, typeof properties>({
  name: "VmExport",
  description: "A copy of a VM on an export domain or in an OVA file on a host. `fromExport` of a `Vm` imports it.",
  properties,
  scope: ["vm"],
  timeoutMinutes: 12 * 60,
  importForms: false,

  validate({ declares, known, problem }) {
    if (declares("exportDomain") === declares("ova"))
      problem("exportDomain", `Give either ${inputName("exportDomain")} or ova.`);
    if (declares("ova") && known.deleteExport) problem("deleteExport", "The engine cannot remove an OVA file.");
  },

  async plan(step) {
    const { engine, known, current, changes, directory, preview, declares, warn } = step;
    if (!current || changes.has("triggers")) {
      await requireAdministrator(step, "vm", "export a VM");
      if (known.ova) await planSnapshotOf(step, known.vm, ", which an OVA needs");
    }
    const domain = known.exportDomain ? await directory.known(kinds.storageDomain, known.exportDomain) : undefined;
    if (domain && domain.type !== "export")
      throw new PropertyError("exportDomain", `${domain.name} is of type ${domain.type}, not export.`);
    if (!preview || (current && !changes.has("triggers"))) return;
    await planSameDataCenter(step, "exportDomain", [kinds.storageDomain, known.exportDomain], [kinds.vm, known.vm]);
    await planSameDataCenter(step, "ova.host", [kinds.host, known.ova?.host], [kinds.vm, known.vm]);
    if (declares("ova") && known.overwrite === false)
      warn("overwrite: It has no effect on an OVA. The engine always replaces a file of the same name.");
    if (!known.vm || !declares("exportDomain")) return;
    const vm = await engine.find("Vm", `vms/${known.vm}`);
    if (!vm || isAtRest(vm)) return;
    warn(
      `${inputName("exportDomain")}: VM ${vm.name} is ${vm.status}. The export fails unless this run stops it first.`,
    );
  },

  async find({ engine, id }) {
    const ovaPath = ovaPathIn(id);
    if (ovaPath) return { ovaPath };
    const domainId = id.split("/")[0];
    const domain = await engine.find("StorageDomain", `storagedomains/${domainId}`);
    const dataCenterId = domain?.data_centers?.[0]?.id;
    const attached =
      dataCenterId && (await engine.find("StorageDomain", `datacenters/${dataCenterId}/storagedomains/${domainId}`));
    // Export domains are carried from site to site. One that is not active lists nothing, which proves nothing.
    const isReadable = attached && attached.status === "active";
    return domain && (!isReadable || (await engine.find("Vm", exportPath(id)))) ? { ovaPath } : undefined;
  },

  async create({ engine, wanted, created }) {
    const { vm, exportDomain, ova, overwrite } = wanted;
    const filename = ova && (ova.filename ?? `${(await engine.get("Vm", `vms/${vm}`)).name}.ova`);
    const id = ova ? `${ova.host}:${posix.join(ova.directory, filename ?? "")}` : `${exportDomain}/${vm}`;
    if (!ova && !overwrite && (await engine.find("Vm", exportPath(id)))) {
      throw new PropertyError(
        "overwrite",
        "The export domain already holds this VM. Set overwrite to replace that export.",
      );
    }
    await exportVm(engine, id, wanted);
    created(id);
  },

  async update({ engine, id, wanted, changes, creating }) {
    if (!creating && changes.has("triggers")) await exportVm(engine, id, wanted);
  },

  async delete({ engine, id, declared }) {
    if (!declared.deleteExport) return;
    const doing = "removing the VM from the export domain";
    const after = await engine.remove(exportPath(id), { doing });
    await engine.waitFor(async () => !(await engine.find("Vm", exportPath(id))), { doing, after });
  },
});
