/** The VM as a change would leave it, for the rules to judge. A value that cannot be known is undefined. */
import type { Cluster, Structs, StructName } from "../../../../model";
import { levelOf } from "../../../api";
import { kinds, overlay, pathOf, PropertyError, inputName, type Kind, type PlanStep } from "../../../lifecycle";
import { hasUnknown } from "../../../lifecycle/values/values";
import { isOn, type SomeVm, type VmPlan } from "../inputs/block";
import { FROM_INSTANCE_TYPE } from "../inputs/general";
import { coherentMemory, HEADROOM } from "../inputs/memory";
import { settingsOf } from "../inputs/settings";
import { sourceTemplateOf } from "../inputs/source";
import { pick } from "../steps/next-boot";
import { planUpdate } from "../steps/plan";

/** What the change does to the VM's power. `runs` and `rests` leave it running or end with it stopped. */
export type Course = "restarts" | "starts" | "runs" | "rests";

/** Another object, unless this run is going to change it. */
export async function settled<Type extends StructName>(
  { directory, planned }: Pick<PlanStep<object, object>, "directory" | "planned">,
  kind: Kind<Type>,
  id: string | undefined,
): Promise<Structs[Type] | undefined> {
  return id && !planned.updates.has(id) ? directory.known(kind, id) : undefined;
}

function courseOf({ current, known, changes, notes, isUnknown }: VmPlan): Course {
  if (isUnknown("state") || known.state === "stopped") return "rests";
  if (!current || !isOn(current.entity)) return known.state ? "starts" : "rests";
  const edit = { ...current, wanted: known, changes: changes.where(({ to }) => !hasUnknown(to)), notes };
  const { rebootFor, hot } = planUpdate(edit);
  return rebootFor.length > 0 || (known.rebootPolicy === "reboot" && hot.doubtful.length > 0) ? "restarts" : "runs";
}

function memoryOf({ current, known }: VmPlan, base: SomeVm, typed: SomeVm): SomeVm {
  const isDerived = !current && known.memory !== undefined;
  const max = isDerived ? (known.memory ?? 0) * HEADROOM : coherentMemory(base, typed).memory_policy?.max;
  return { maxMemory: known.maxMemory ?? max };
}

/** A card that is sent alone picks the protocol, and a protocol that is sent alone picks the card. */
function displayOf({ known: { display = {} }, changes }: VmPlan, merged: SomeVm["display"]): SomeVm["display"] {
  if (changes.has("display.protocol") && display.protocol) return { ...merged, videoType: display.videoType };
  if (!changes.has("display.videoType") || !display.videoType) return merged;
  return { ...merged, protocol: display.protocol ?? (display.videoType === "qxl" ? "spice" : "vnc") };
}

async function valuesOf(step: VmPlan, base: SomeVm, cluster: Cluster | undefined): Promise<SomeVm> {
  const { known, current, changes } = step;
  const type = await settled(step, kinds.instanceType, known.instanceType);
  const typed = overlay(known, type ? pick(settingsOf(type), FROM_INSTANCE_TYPE) : {});
  const merged = overlay(overlay(base, typed), memoryOf(step, base, typed));
  const isFromBlank = !current && base.name === "Blank";
  return {
    ...merged,
    cpu: { ...merged.cpu, pins: known.cpu?.pins ?? base.cpu?.pins },
    customProperties: known.customProperties ?? base.customProperties,
    display: displayOf(step, merged.display),
    firmware:
      merged.firmware ?? (isFromBlank ? settingsOf({ bios: { type: cluster?.bios_type } }).firmware : undefined),
    placement: {
      ...merged.placement,
      // A move to another cluster forgets the hosts.
      hosts: known.placement?.hosts ?? (current && changes.has("cluster") ? [] : base.placement?.hosts),
    },
  };
}

export class Outcome {
  readonly course: Course;
  /** The VM's own compatibility level, or its cluster's. */
  readonly level: string | undefined;

  private constructor(
    readonly step: VmPlan,
    readonly vm: SomeVm,
    readonly cluster: Cluster | undefined,
  ) {
    this.course = courseOf(step);
    const level = vm.compatibilityVersion || (cluster?.version && levelOf(cluster.version));
    this.level = step.isUnknown("compatibilityVersion") ? undefined : level;
  }

  static async of(step: VmPlan, base: SomeVm = {}): Promise<Outcome> {
    const cluster = await settled(step, kinds.cluster, step.known.cluster);
    return new Outcome(step, await valuesOf(step, base, cluster), cluster);
  }

  knows(...inputs: string[]): boolean {
    const { isUnknown, known, planned } = this.step;
    const isTypeOpen = isUnknown("instanceType") || planned.updates.has(known.instanceType ?? "");
    return !inputs.some((input) => isUnknown(input) || (isTypeOpen && FROM_INSTANCE_TYPE.includes(input)));
  }

  /** Whether a rule on these inputs is due. What a VM already has is not judged. */
  touches(...inputs: string[]): boolean {
    return this.knows(...inputs) && this.changed(inputs) !== undefined;
  }

  /** The same for a rule that the engine applies at a start. */
  bears(...inputs: string[]): boolean {
    return this.touches(...inputs) || (this.boots && this.knows(...inputs));
  }

  get boots(): boolean {
    return this.course === "starts" || this.course === "restarts";
  }

  /** Blames the first of the inputs that changes. */
  refuse(inputs: string[], reason: string): never {
    throw new PropertyError(this.changed(inputs) ?? inputs[0] ?? "", reason);
  }

  warn(inputs: string[], reason: string): void {
    if (this.step.preview) this.step.warn(`${inputName(this.changed(inputs) ?? inputs[0] ?? "")}: ${reason}`);
  }

  /** For what the engine stores, and refuses only at the next start. */
  cannotStart(inputs: string[], reason: string): void {
    if (this.boots) this.refuse(inputs, `The VM could not start. ${reason}`);
    this.warn(inputs, `The VM will not start like this. ${reason}`);
  }

  /** The devices that only the engine's full view shows, which is costly and so read on demand. */
  async devices(): Promise<Pick<SomeVm, "tpm" | "virtioScsi" | "soundCard">> {
    const { step, vm } = this;
    const { engine, memo, current } = step;
    if (vm.tpm !== undefined && vm.virtioScsi !== undefined) return vm;
    const templateId = current ? undefined : (await sourceTemplateOf(step))?.id;
    const full = current
      ? await (this.fullView ??= engine.find("Vm", current.path, { allContent: true }))
      : templateId &&
        (await memo.once(kinds.template.type, `devices of ${templateId}`, () =>
          engine.find("Template", pathOf(kinds.template, templateId), { allContent: true }),
        ));
    return overlay(full ? settingsOf(full) : {}, vm);
  }

  private fullView: Promise<Structs["Vm"] | undefined> | undefined;

  private changed(inputs: string[]): string | undefined {
    const { changes } = this.step;
    const isDictated = changes.has("instanceType") && inputs.some((input) => FROM_INSTANCE_TYPE.includes(input));
    return inputs.find((input) => changes.has(input)) ?? (isDictated ? "instanceType" : undefined);
  }
}
