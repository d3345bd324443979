/** The constraints on single fields of a machine, other than its name and description. */
import { badRequest, invalidAttribute } from "../core";
import { KEYBOARD_LAYOUTS } from "../inventory/vms/configuration";
import type { Settings } from "../inventory/vms/records";

const ALLOWED = "Only lower-case and upper-case letters, numbers, '_', '-', '.', '+'";

export function validateHardwareFields(action: string, settings: Settings, path: string): void {
  const { customEmulatedMachine: machine = "", customCpuModel: model = "", keyboardLayout, isoFile } = settings;
  const refuse = (message: string, field: string): never => {
    throw invalidAttribute(message, path + field);
  };
  const limit = (text: string, length: number, field: string): void => {
    if (text.length > length) refuse(`size must be between 0 and ${length}`, field);
  };
  limit(machine, 30, "customEmulatedMachine");
  if (/[^\p{L}0-9._+-]/u.test(machine)) {
    const message = `The given emulated machine contains special characters. ${ALLOWED} are allowed.`;
    refuse(`Cannot ${action}. ${message}`, "customEmulatedMachine");
  }
  limit(model, 255, "customCpuName");
  if (/[^\p{L}0-9._+,-]/u.test(model))
    refuse(
      `Cannot ${action}. The given CPU name contains special characters. ${ALLOWED}, ',' are allowed.`,
      "customCpuName",
    );
  const boot = { kernelUrl: settings.kernel, initrdUrl: settings.initrd, kernelParams: settings.cmdline };
  for (const [field, text = ""] of Object.entries(boot)) {
    limit(text, 4000, field);
    const message = `Cannot ${action}. Linux boot parameters contain trimming whitespace characters.`;
    // The engine hides the value that it attaches to a message, unless that has several lines.
    if (/[\r\n]/.test(text)) throw badRequest(message, `Attribute: ${path}${field}`, `$validatedvalue ${text}`);
    if (/^[ \t]|[ \t]$/.test(text)) refuse(message, field);
  }
  if (keyboardLayout && !KEYBOARD_LAYOUTS.includes(keyboardLayout))
    refuse("Invalid keyboard layout", "vncKeyboardLayout");
  if (![1, 2, 4].includes(settings.monitors)) refuse("VM exceeded the number of allowed monitors", "numOfMonitors");
  if (isoFile && !/^(.+\.iso|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})$/i.test(isoFile))
    refuse(`Cannot ${action}. Invalid CD image format.`, "isoPath");
}
