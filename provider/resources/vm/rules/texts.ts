/** The characters, lengths and lists that the engine holds a VM's texts to. */
import { inputName, listed, warnOfRefusal } from "../../../lifecycle";
import { isWindows } from "../inputs/system";
import { at } from "../steps/next-boot";
import { engineOption } from "./options";
import type { Outcome } from "./outcome";
import { GENERAL_ZONES, WINDOWS_ZONES } from "./time-zones";

const COLUMN = 4000;
const BOOT_TEXT = [/^(?![ \t]).*(?<![ \t])$/, "one line, with no space at either end", COLUMN] as const;

const TEXTS: Record<string, readonly [pattern: RegExp, words: string, length: number]> = {
  emulatedMachine: [/^[\p{L}0-9._+-]*$/u, "letters, digits and ._+-", 30],
  "cpu.model": [/^[\p{L}0-9._+,-]*$/u, "letters, digits and ._+,-", 255],
  "os.kernel": BOOT_TEXT,
  "os.initrd": BOOT_TEXT,
  "os.cmdline": BOOT_TEXT,
};

function checkPlainTexts(it: Outcome): void {
  for (const [input, [pattern, words, length]] of Object.entries(TEXTS)) {
    const text = at(it.vm, input);
    if (typeof text !== "string" || !it.touches(input)) continue;
    if (!pattern.test(text)) it.refuse([input], `The engine takes only ${words}.`);
    if (text.length > length) it.refuse([input], `The engine takes at most ${length} characters.`);
  }
}

function checkTimeZone(it: Outcome): void {
  const zone = it.step.known.timeZone;
  const type = it.vm.os?.type;
  const inputs = ["timeZone", "os.type"];
  if (!zone || !type || !it.touches(...inputs)) return;
  const [own, others] = isWindows(type) ? [WINDOWS_ZONES, GENERAL_ZONES] : [GENERAL_ZONES, WINDOWS_ZONES];
  if (own.includes(zone)) return;
  const example = isWindows(type) ? "Romance Standard Time" : "Europe/Paris";
  if (others.includes(zone) || zone.length > 40)
    it.refuse(inputs, `For ${type}, ${inputName("timeZone")} needs a name such as "${example}", and not "${zone}".`);
  if (it.step.preview)
    warnOfRefusal(
      it.step,
      "timeZone",
      `"${zone}" is none of the engine's own zones, such as "${example}"`,
      "its administrator has added it",
    );
}

async function checkKeyboard(it: Outcome): Promise<void> {
  const layout = it.vm.display?.keyboardLayout;
  if (!layout || !it.touches("display.keyboardLayout")) return;
  const layouts = (await engineOption(it.step, "VncKeyboardLayoutValidValues"))?.match(/[\w-]+/g);
  if (layouts && !layouts.includes(layout))
    it.refuse(["display.keyboardLayout"], `The engine has the layouts ${listed(layouts, 100)}.`);
}

/** An administrator's pattern is in Java's syntax. One that does not compile here is left to the engine. */
function fits(pattern: string, value: string): boolean {
  try {
    return /\\[pPAzZQ]|&&/.test(pattern) || new RegExp(`^(?:${pattern})$`).test(value);
  } catch {
    return true;
  }
}

async function checkCustomProperties(it: Outcome): Promise<void> {
  // The engine turns mdev_type into a device.
  const entries = Object.entries(it.vm.customProperties ?? {}).filter(([name]) => name !== "mdev_type");
  if (entries.length === 0 || !it.touches("customProperties", "compatibilityVersion", "cluster")) return;
  const long = entries.find((entry) => entry.join("=").length > COLUMN);
  if (long) it.refuse([`customProperties.${long[0]}`], `The engine stores at most ${COLUMN} characters of them.`);
  if (!it.level) return;
  const options = ["PredefinedVMProperties", "UserDefinedVMProperties"];
  const lists = await Promise.all(options.map((name) => engineOption(it.step, name, it.level)));
  if (lists.includes(undefined)) return;
  const patterns = new Map([...lists.join(";").matchAll(/([^;=]+)=([^;]*)/g)].map(([, name, rule]) => [name, rule]));
  for (const [name, value = ""] of entries) {
    const pattern = patterns.get(name);
    const inputs = [`customProperties.${name}`, "compatibilityVersion", "cluster"];
    if (pattern === undefined)
      it.refuse(
        inputs,
        `At level ${it.level} the engine has no property ${name}, only ${[...patterns.keys()].join(", ")}.`,
      );
    if (!fits(pattern, value)) it.refuse(inputs, `The engine wants a value of ${name} that matches ${pattern}.`);
  }
}

export async function checkTexts(it: Outcome): Promise<void> {
  checkPlainTexts(it);
  checkTimeZone(it);
  await checkKeyboard(it);
  await checkCustomProperties(it);
}
