/** What must hold of each odd object. Every check returns its faults, so that one run shows them all. */
import { writesTo } from "../../adoption/command";
import { definitionOf } from "../../lifecycle/inputs";
import { Driver, type Json, type Managed } from "../../support/driver";
import type { TestSimulator, Xml } from "../../support/simulator";
import type { Found, Made } from "./maker";
import { xmlOf } from "./members";

type Edit = [input: string, element: string | undefined, value: (old: Json) => Json];

/** Inputs that have nothing to do with the rest, each with its element. A resource gets the first that it has. */
const EDITS: Edit[] = [
  ["comment", "comment", () => "edited"],
  ["description", "description", () => "edited"],
  ["hasImplicitAffinityGroup", "has_implicit_affinity_group", (old) => !old],
  ["revokeOnDelete", undefined, () => true],
  ["usesScsiReservation", "uses_scsi_reservation", (old) => !old],
  ["options", "options", (old) => ({ ...old, "nfs.disable": "on" })],
];

/** What changes by itself, and the OVF, which repeats the rest with a date. */
const PASSING =
  /(^|\.)(link|actions|href|status|status_detail|available|used|committed|actual_size|total_size|summary|max_scheduling_memory|spm\.status|configuration|fqdn|guest_\w+|stop_time|start_time)(\.|$)/;

function flattened(value: Xml, path = ""): [string, string][] {
  if (typeof value !== "object") return value === "" || PASSING.test(path) ? [] : [[path, value]];
  const items = Array.isArray(value)
    ? value.toSorted((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b)))
    : value;
  return Object.entries(items).flatMap(([name, inner]) => flattened(inner, path ? `${path}.${name}` : name));
}

export class Adoption {
  readonly faults: string[] = [];
  private readonly stack: Driver;
  private readonly imported = new Map<string, Managed>();

  constructor(private readonly simulator: TestSimulator) {
    this.stack = new Driver(simulator.tokenEnv ?? simulator.env);
  }

  async importAll(found: Found[]) {
    this.simulator.requests.length = 0;
    await this.each("import", found, async (it) => {
      this.imported.set(keyOf(it), await this.stack.resource(it.resource, it.id).import(it.id));
    });
    await this.expectSettled(found, "after the import");
    this.faults.push(...writesTo(this.simulator).map((it) => `An import wrote: ${it}`));
  }

  /** A disk that is no resource of its own must be an entry of its VM's `disks`. */
  async expectDisks(vms: Made[], found: Found[]) {
    await this.each("disks", vms, async (vm) => {
      const attached = await this.simulator.rest.list(`/vms/${vm.id}/diskattachments`);
      const apart = found.filter(({ resource, id }) => resource === "DiskAttachment" && id.startsWith(vm.id));
      expect(Object.keys(this.managed(vm).inputs.disks ?? {}).length + apart.length).toBe(attached.length);
    });
  }

  /** A kind at a time, since an edit of one kind may show in another. Returns how many were edited. */
  async editAll(made: Made[]) {
    const edited: Made[] = [];
    for (const resource of new Set(made.map((it) => it.resource))) {
      const { properties } = definitionOf(resource).shape;
      const edit = EDITS.find(([input]) => properties.get(input)?.cost === "update");
      if (!edit) continue;
      const objects = made.filter((it) => it.resource === resource);
      await this.each("edit", objects, async (it) => void ((await this.edit(it, edit)) && edited.push(it)));
    }
    await this.expectSettled(edited, "after the edit");
    return edited.length;
  }

  /** Where the engine itself refuses the edit of this object, the preview must say so. */
  private async edit(object: Made, [input, element, value]: Edit) {
    const managed = this.managed(object);
    const inputs = { ...managed.inputs, [input]: value(managed.inputs[input]) };
    const before = await this.portrait(object, element);
    try {
      expect(await managed.preview(inputs)).toMatchObject({ op: "update", paths: [expect.stringContaining(input)] });
      await managed.up(inputs, { timeoutSeconds: this.simulator.isReal ? 300 : 60 });
    } catch (error) {
      const raw = element && xmlOf(object.element, { [element]: inputs[input] });
      if (!raw || (await this.simulator.rest.request("PUT", object.path, raw)).status < 300) throw error;
      if (await this.isForetold(object, inputs)) return false;
      throw new Error(`The preview passed what the engine refuses. ${(error as Error).message}`, { cause: error });
    }
    const after = await this.portrait(object, element);
    const changed = Object.keys({ ...before, ...after }).filter((path) => before[path] !== after[path]);
    if (changed.length === 0) return true;
    throw new Error(
      `It also changed ${changed.map((path) => `${path} from ${before[path]} to ${after[path]}`).join(", ")}`,
    );
  }

  private async isForetold({ resource, id }: Found, inputs: Json) {
    const stack = new Driver(this.stack.env);
    const managed = await stack.resource(resource).import(id);
    return managed.preview(inputs).then(
      () => stack.logs.some((line) => /^warning: .*refuse/.test(line)),
      () => true,
    );
  }

  private async portrait({ path }: Made, edited = "") {
    const { [edited]: _, ...others } = await this.simulator.rest.get(`${path}?all_content=true`);
    return Object.fromEntries(flattened(others));
  }

  private async expectSettled(found: Found[], when: string) {
    const known = found.filter((it) => this.imported.has(keyOf(it)));
    const programs = new Map(known.map((it) => [it, this.managed(it).inputs]));
    const isClean = async (it: Found) => {
      const { op, paths } = await this.managed(it).preview(programs.get(it));
      if (op !== "same") throw new Error(`It shows ${op} of ${paths.join(", ")}.`);
    };
    await this.each(`preview ${when}`, known, isClean);
    await this.each(`refresh ${when}`, known, async (it) => {
      const drifted = await this.managed(it).refresh();
      if (drifted.length > 0) throw new Error(`It shows drift of ${drifted.join(", ")}.`);
      await isClean(it);
    });
  }

  private managed(found: Found) {
    const managed = this.imported.get(keyOf(found));
    if (!managed) throw new Error("It was not imported.");
    return managed;
  }

  private each<It extends Found>(step: string, objects: It[], work: (it: It) => Promise<void>) {
    const note = (it: Found, { message }: Error) => {
      const inputs = JSON.stringify(this.imported.get(keyOf(it))?.inputs) ?? "";
      this.faults.push(`${keyOf(it)}, ${step}: ${message}\n${inputs}`.replace(/x{20,}/g, (run) => `x×${run.length}`));
    };
    return this.stack.together(() => Promise.all(objects.map((it) => work(it).catch((error) => note(it, error)))));
  }
}

export const keyOf = ({ resource, id }: Found) => `${resource} ${id}`;
