/** Lists the objects of a part of the engine that a program can manage, each once. */
import type { Disk, StructName, Vm } from "../../../model";
import { atLeast, EVERYONE, firstVersionOf } from "../../api";
import { isDenied, kinds, pathOf, type Context, type Kind, type Located, type Resource } from "../../lifecycle";
import { asValues } from "../../lifecycle/values/values";
import { ownableIn } from "../../resources/vm/inputs/disks/ownership";
import { isBuiltIn } from "./built-in";

export interface Selection {
  /** The object that all must be, or lie in. */
  within?: { kind: Kind; id: string };
  search?: { kind: Kind; query: string };
}

export class Inventory {
  constructor(
    private readonly context: Context,
    private readonly selection: Selection,
  ) {}

  async of({ kind, since }: Resource): Promise<Located[]> {
    const first = since ?? (kind && firstVersionOf(kind.type, []));
    if (!kind || (first && !atLeast(await this.context.engine.version(), first))) return [];
    try {
      if (kind === kinds.disk) return await this.disks();
      if (kind === kinds.diskAttachment) return await this.attachments();
      if (kind === kinds.glusterVolume) return await this.under(kind, kinds.cluster, (it) => it.gluster_service);
      if (kind === kinds.snapshot) return await this.under(kind, kinds.vm);
      if (kind === kinds.permission) return await this.permissions();
      return await this.chosen(kind);
    } catch (error) {
      if (!isDenied(error)) throw error;
      this.context.warn(`This user may not list any ${kind.noun}, so none is in the document.`);
      return [];
    }
  }

  private async listed<Type extends StructName>(kind: Kind<Type>): Promise<Located<Type>[]> {
    const { search } = this.selection;
    const all = await this.context.directory.all(kind);
    if (search?.kind !== kind) return all;
    const found = await this.context.engine.list(kind.type, kind.collection, { search: search.query });
    const ids = new Set(found.map((entity) => asValues(entity).id));
    return all.filter(({ id }) => ids.has(id));
  }

  private async isWithin(kind: Kind, { id, entity }: Located): Promise<boolean> {
    const { within } = this.selection;
    if (!within || kind === within.kind) return !within || id === within.id;
    const { owner } = kind;
    if (!owner) return false;
    const owners = kind.nested
      ? id.split("/").slice(0, 1)
      : (kind.ownersOf?.(entity) ?? []).flatMap((it) => it?.id ?? []);
    const lineages = await Promise.all(owners.map((ownerId) => this.context.directory.lineage(owner, ownerId)));
    return lineages.some((lineage) => lineage.get(within.kind)?.includes(within.id));
  }

  private async manageable<Type extends StructName>(kind: Kind<Type>, all: Located<Type>[]): Promise<Located<Type>[]> {
    const kept = await Promise.all(
      all.map(async (it) => (await this.isWithin(kind, it)) && !(await isBuiltIn(this.context, kind, it))),
    );
    return all.filter((_, index) => kept[index]);
  }

  private async chosen<Type extends StructName>(kind: Kind<Type>): Promise<Located<Type>[]> {
    return this.manageable(kind, await this.listed(kind));
  }

  private async under<Owner extends StructName>(
    kind: Kind,
    owner: Kind<Owner>,
    holdsAny: (entity: Located<Owner>["entity"]) => unknown = () => true,
  ): Promise<Located[]> {
    const ids = (await this.chosen(owner)).filter(({ entity }) => holdsAny(entity)).map(({ id }) => id);
    return this.manageable(kind, await this.context.directory.all(kind, new Map([[owner, ids]])));
  }

  /** The engine's own list has only those on the whole system. A holder's has its others, and what it inherits. */
  private async permissions(): Promise<Located[]> {
    const { engine, directory } = this.context;
    if (this.selection.within) return [];
    const heldBy = async (kind: Kind): Promise<Located<"Permission">[]> => {
      const holders = (await directory.all(kind)).filter(({ id }) => id !== EVERYONE);
      const lists = await Promise.all(
        holders.map(({ id }) => engine.list("Permission", `${pathOf(kind, id)}/permissions`)),
      );
      return lists.flat().map((entity) => ({ id: entity.id ?? "", entity }));
    };
    const all = (await Promise.all([heldBy(kinds.user), heldBy(kinds.group)])).flat();
    return this.manageable(kinds.permission, [...new Map(all.map((it) => [it.id, it])).values()]);
  }

  /** Every VM, chosen or not, since any of them may own a disk. */
  private holders(): Promise<Vm[]> {
    const { engine, memo } = this.context;
    return memo.once("Vm", "with disks", () => engine.list("Vm", "vms", { follow: ["disk_attachments.disk"] }));
  }

  /** The attachments of the chosen VMs that are no entry of the VM's own `disks`. */
  private async attachments(): Promise<(Located<"DiskAttachment"> & { disk: Disk })[]> {
    if (this.selection.search && this.selection.search.kind !== kinds.vm) return [];
    const chosen = new Set((await this.chosen(kinds.vm)).map(({ id }) => id));
    return (await this.holders())
      .filter(({ id = "" }) => chosen.has(id))
      .flatMap((vm) =>
        (vm.disk_attachments ?? [])
          .filter((it) => !ownableIn(vm).includes(it) && !it.disk?.snapshot)
          .map(({ id, disk = {} }) => ({
            id: `${vm.id}/${id}`,
            entity: { id, name: `${vm.name}-${disk.alias}` },
            disk,
          })),
      );
  }

  private async disks(): Promise<Located[]> {
    const attached = (await this.attachments()).map(({ disk }) => ({ id: disk.id ?? "", entity: disk }));
    if (this.selection.search && this.selection.search.kind !== kinds.disk) return this.once(attached);
    const templates = await this.context.engine.list("Template", "templates", { follow: ["disk_attachments"] });
    const owned = new Set(
      [...(await this.holders()).flatMap(ownableIn), ...templates.flatMap((it) => it.disk_attachments ?? [])].map(
        ({ id }) => id,
      ),
    );
    return this.once([...attached, ...(await this.chosen(kinds.disk)).filter(({ id }) => !owned.has(id))]);
  }

  private once(disks: Located<"Disk">[]): Located[] {
    const named = disks.map(({ id, entity }) => ({ id, entity: { ...entity, name: entity.alias ?? entity.name } }));
    return [...new Map(named.map((it) => [it.id, it])).values()];
  }
}
