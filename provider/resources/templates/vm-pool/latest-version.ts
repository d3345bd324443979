/**
 * The engine checks a pool that follows the latest version against that version's CPU profile, and so refuses every
 * edit in another cluster than the template's. An edit that names the template is spared the check, but adds no VM.
 */
import type { VmPool } from "../../../../model";
import type { Engine } from "../../../api";
import { kinds, pathOf } from "../../../lifecycle";

export async function followsIntoOtherCluster(engine: Engine, pool: VmPool): Promise<boolean> {
  if (!pool.use_latest_template_version || !pool.template?.id) return false;
  const { cluster } = await engine.get("Template", pathOf(kinds.template, pool.template.id));
  return cluster?.id !== pool.cluster?.id;
}

export async function editOf(engine: Engine, pool: VmPool, changed: VmPool): Promise<VmPool> {
  if (Object.keys(changed).length === 0 || !(await followsIntoOtherCluster(engine, pool))) return changed;
  return { use_latest_template_version: true, ...changed, template: { id: pool.template?.id } };
}
