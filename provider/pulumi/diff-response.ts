import { DiffResponse, PropertyDiff } from "@pulumi/pulumi/proto/provider_pb";
import type { Difference } from "../lifecycle/operations";
import { formatPath } from "../lifecycle/values/paths";

const { Kind } = PropertyDiff;
const IN_PLACE = { add: Kind.ADD, update: Kind.UPDATE, delete: Kind.DELETE };
const REPLACING = { add: Kind.ADD_REPLACE, update: Kind.UPDATE_REPLACE, delete: Kind.DELETE_REPLACE };

export function diffResponse({ changes, isDue, deletesFirst }: Difference): DiffResponse {
  const response = new DiffResponse()
    .setChanges(changes.has() || isDue ? DiffResponse.DiffChanges.DIFF_SOME : DiffResponse.DiffChanges.DIFF_NONE)
    .setHasdetaileddiff(true)
    .setDeletebeforereplace(deletesFirst);
  const [changed, replacing] = [new Set<string>(), new Set<string>()];
  const details = response.getDetaileddiffMap();
  for (const { path, kind, property } of changes.all) {
    const replaces = property.cost === "replace";
    changed.add(String(path[0]));
    if (replaces) replacing.add(String(path[0]));
    // One entry of a list left the place that another takes.
    const shown = details.has(formatPath(path)) ? "update" : kind;
    details.set(
      formatPath(path),
      new PropertyDiff().setKind((replaces ? REPLACING : IN_PLACE)[shown]).setInputdiff(true),
    );
  }
  return response.setDiffsList([...changed]).setReplacesList([...replacing]);
}
