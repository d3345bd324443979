/** The devices that have a collection of their own. */
import type { Watchdog } from "../../../../model";
import type { VmUpdate } from "../inputs/block";
import { noteStored } from "../notes";

async function applyWatchdog({ engine, path, label, entity, wanted }: VmUpdate): Promise<void> {
  const collection = `${path}/watchdogs`;
  const [old] = entity.watchdogs ?? [];
  const doing = `changing the watchdog of ${label}`;
  const body: Watchdog = { model: old?.model ?? "i6300esb", ...wanted.watchdog };
  const lookUp = async (): Promise<Watchdog | undefined> => (await engine.list("Watchdog", collection))[0];
  if (!wanted.watchdog) await engine.remove(`${collection}/${old?.id}`, { doing });
  else if (old) await engine.update("Watchdog", `${collection}/${old.id}`, body, { doing });
  else await engine.add("Watchdog", collection, body, { doing, lookUp });
}

async function removeGraphics({ engine, path, label }: VmUpdate): Promise<void> {
  for (const { id } of await engine.list("GraphicsConsole", `${path}/graphicsconsoles`)) {
    await engine.remove(`${path}/graphicsconsoles/${id}`, { doing: `making ${label} headless` });
  }
}

export async function applyDevices(step: VmUpdate): Promise<void> {
  if (step.changes.has("watchdog")) {
    await applyWatchdog(step);
    noteStored(step, "watchdog");
  }
  if (step.changes.has("display.protocol") && step.wanted.display?.protocol === "none") {
    await removeGraphics(step);
    noteStored(step, "display.protocol");
  }
}
