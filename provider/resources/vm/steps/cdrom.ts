import { isOn, type VmUpdate } from "../inputs/block";
import { fileIdOf } from "../inputs/cdrom";
import { keepingPending } from "./settings";

const ONLY_DRIVE = "00000000-0000-0000-0000-000000000000";

export async function changeMedium(step: VmUpdate): Promise<void> {
  const { engine, path, label, entity, wanted, changes } = step;
  if (!changes.has("cdrom")) return;
  const drive = `${path}/cdroms/${ONLY_DRIVE}`;
  const body = { file: { id: await fileIdOf(step, wanted.cdrom ?? "", wanted.cluster) } };
  const doing = `changing the CD of ${label}`;
  // The running VM's medium goes first: only the stored one is compared, so a failure here is tried again.
  if (isOn(entity) && entity.status !== "suspended")
    await engine.update("Cdrom", drive, body, { doing, query: { current: true } });
  await keepingPending(step, () => engine.update("Cdrom", drive, body, { doing }));
}
