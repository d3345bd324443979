/** The devices that have a collection of their own. */
import type { GraphicsConsole, Watchdog } from "../../../../model";
import { isOn, type VmUpdate } from "../inputs/block";
import { getsVncOnQxl, goesHeadless } from "../inputs/devices";
import { noteStored } from "../notes";
import { saveSettings } from "./settings";

async function putWatchdog({ engine, path, label, entity, wanted }: VmUpdate): Promise<void> {
  const collection = `${path}/watchdogs`;
  const [old] = entity.watchdogs ?? [];
  const doing = `changing the watchdog of ${label}`;
  const body: Watchdog = { model: old?.model ?? "i6300esb", ...wanted.watchdog };
  const lookUp = async (): Promise<Watchdog | undefined> => (await engine.list("Watchdog", collection))[0];
  if (!wanted.watchdog) await engine.remove(`${collection}/${old?.id}`, { doing });
  else if (old) await engine.update("Watchdog", `${collection}/${old.id}`, body, { doing });
  else await engine.add("Watchdog", collection, body, { doing, lookUp });
}

async function setConsole({ engine, path, label }: VmUpdate, protocol: "vnc" | undefined): Promise<void> {
  const collection = `${path}/graphicsconsoles`;
  const doing = protocol ? `changing the console of ${label}` : `making ${label} headless`;
  const list = (): Promise<GraphicsConsole[]> => engine.list("GraphicsConsole", collection);
  const isWanted = (it: GraphicsConsole): boolean => it.protocol === protocol;
  const consoles = await list();
  // The new one comes first, because the video card goes with the last console.
  if (protocol && !consoles.some(isWanted))
    await engine.add(
      "GraphicsConsole",
      collection,
      { protocol },
      { doing, lookUp: async () => (await list()).find(isWanted) },
    );
  for (const { id } of consoles.filter((it) => !isWanted(it))) await engine.remove(`${collection}/${id}`, { doing });
}

export async function makeHeadless(step: VmUpdate): Promise<void> {
  if (!goesHeadless(step)) return;
  await setConsole(step, undefined);
  noteStored(step, "display.protocol");
}

export async function applyWatchdog(step: VmUpdate): Promise<void> {
  const { entity, changes } = step;
  if (!changes.has("watchdog")) return;
  await putWatchdog(step);
  // What is stored for the next boot would bring the old watchdog back, unless it is stored anew.
  if (isOn(entity) && entity.next_run_configuration_exists) await saveSettings(step, { name: entity.name });
  noteStored(step, "watchdog");
}

export async function applyConsole(step: VmUpdate): Promise<void> {
  if (getsVncOnQxl(step)) await setConsole(step, "vnc");
}
