import type { VmPool } from "../../../../model";
import { BLANK_TEMPLATE } from "../../../api";
import { inputName, kinds, PropertyError, type PlanStep } from "../../../lifecycle";
import { planSameDataCenter } from "../../storage/same-data-center";
import { followsIntoOtherCluster } from "./latest-version";
import { membersOf, protectedAmong } from "./members";
import { memberNameProblem } from "./names";

type Step = PlanStep<
  VmPool,
  { name?: string; cluster: string; template: string; size?: number; prestartedVms?: number }
>;

function planSize({ known, current, changes, isUnknown, preview, warn }: Step): void {
  if (isUnknown("size")) return;
  const held = current?.actual.size;
  const { size = held ?? 1, prestartedVms = 0, name = current?.actual.name } = known;
  if (held !== undefined && size < held) {
    throw new PropertyError(
      "size",
      `The pool has ${held} VMs, and the engine cannot shrink it. Detach the VMs that can go from the pool first, or set the size to ${held}.`,
    );
  }
  if (prestartedVms > size && changes.where(({ property }) => !property.writeOnly).has()) {
    const problem = `The pool has only ${size} VMs. Raise its size.`;
    // The engine counts the VMs of a new pool twice.
    if (current || prestartedVms > 2 * size) throw new PropertyError("prestartedVms", problem);
    if (preview) warn(`${inputName("prestartedVms")}: ${problem} The engine will refuse to edit it as it is.`);
  }
  const tooLong = name && size !== held && memberNameProblem(name, size);
  if (tooLong) throw new PropertyError(current ? "size" : "name", tooLong);
}

async function planTemplate(step: Step): Promise<void> {
  const { known, directory, preview, warn } = step;
  await planSameDataCenter(step, "template", [kinds.template, known.template], [kinds.cluster, known.cluster]);
  const template = preview && known.template ? await directory.known(kinds.template, known.template) : undefined;
  if (!template?.delete_protected) return;
  warn(
    `The pool's VMs inherit the delete protection of template ${template.name}. The pool cannot be removed until ` +
      "that is turned off on each of them.",
  );
}

export async function planPool(step: Step): Promise<void> {
  const { engine, known, current, changes, isUnknown } = step;
  if (known.template === BLANK_TEMPLATE)
    throw new PropertyError("template", "A pool cannot be made from the Blank template.");
  planSize(step);
  if (!current) return planTemplate(step);
  if (changes.has("size") && !isUnknown("size") && (await followsIntoOtherCluster(engine, current.entity))) {
    throw new PropertyError(
      "size",
      "The engine adds no VM to a pool that follows the latest version of another cluster's template. " +
        `Set ${inputName("useLatestTemplateVersion")} to false in an update first.`,
    );
  }
  if (!changes.has("useLatestTemplateVersion") || isUnknown("useLatestTemplateVersion")) return;
  const kept = protectedAmong(await membersOf(engine, current.entity));
  if (kept) throw new PropertyError("useLatestTemplateVersion", `The change may remake the pool's VMs. ${kept}`);
}
