import type { Vm } from "../../../../model";
import type { ReadOptions } from "../../../api";
import type {
  Changes,
  Context,
  PlanStep,
  ReadStep,
  Some,
  UpdateStep,
  ValidateStep,
  ValuesOf,
} from "../../../lifecycle";
import type { vmProperties } from "./properties";

export type VmValues = ValuesOf<typeof vmProperties>;
export type SomeVm = Some<VmValues>;
export type VmRead = ReadStep<VmValues>;
export type VmPlan = PlanStep<Vm, VmValues>;
export type VmUpdate = UpdateStep<Vm, VmValues>;

/** A change to a VM that exists, as both a preview and an update see it. */
export interface Edit extends Pick<Context, "notes"> {
  entity: Vm;
  actual: SomeVm;
  before: SomeVm;
  wanted: SomeVm;
  changes: Changes;
}

/** An add or an update of the VM itself. */
export interface Request {
  isAdd: boolean;
  /** What the undeclared settings come from: the VM itself, or its template. */
  base: SomeVm;
  wanted: SomeVm;
  context: Context;
}

/** What a group of inputs needs beyond its properties' own mapping. */
export interface Block {
  validate?(step: ValidateStep<VmValues>): void;
  /** `base` is undefined where it is not known yet. */
  plan?(step: VmPlan, base: SomeVm | undefined): Promise<void> | void;
  /** What the VM's one read must include. Nothing is declared in an import, which reads all. */
  reads?(declared: SomeVm | undefined): ReadOptions;
  observe?(vm: Vm, step: VmRead): Promise<SomeVm> | SomeVm;
  /** The changed inputs that the engine can neither apply to a running VM nor keep for its next boot. */
  needsStop?(edit: Edit): string[];
  /** What must be sent together with `body`. */
  complete?(body: Vm, request: Request): Promise<Vm> | Vm;
}

/** Whether the VM has a process, or saved memory, that a change must reckon with. */
export function isOn({ status }: Vm): boolean {
  return status !== undefined && status !== "down" && status !== "image_locked";
}

/** Whether a read must serve any of these inputs. */
export function needs(declared: SomeVm | undefined, ...inputs: (keyof VmValues)[]): boolean {
  return !declared || inputs.some((input) => declared[input] !== undefined);
}
