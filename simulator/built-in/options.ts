/** The few configuration values that the simulator's rules use, as a new installation has them. */
import type { SystemOption } from "../../model";
import { missing, type Request } from "../core";
import {
  customPropertiesAt,
  KEYBOARD_LAYOUTS,
  memoryLimitMb,
  mostCpus,
  mostSockets,
} from "../inventory/vms/configuration";

/** Each takes the minor number of a level. */
const BY_LEVEL: Record<string, (minor: number) => string | number> = {
  MaxNumOfVmCpus: (minor) => `{ppc=384, x86=${mostCpus(minor)}, s390x=384}`,
  MaxNumOfVmSockets: mostSockets,
  VM32BitMaxMemorySizeInMB: (minor) => memoryLimitMb(minor, 32),
  VM64BitMaxMemorySizeInMB: (minor) => memoryLimitMb(minor, 64),
  PredefinedVMProperties: (minor) =>
    Object.entries(customPropertiesAt(minor))
      .map(([name, { source }]) => `${name}=${source}`)
      .join(";"),
  UserDefinedVMProperties: () => "",
};

const GENERAL: Record<string, string> = { VncKeyboardLayoutValidValues: `[${KEYBOARD_LAYOUTS.join(", ")}]` };

export function systemOption(request: Request, levels: string[]): SystemOption {
  const name = request.param("option");
  const all = Object.hasOwn(BY_LEVEL, name)
    ? levels.map((version) => ({ version, value: `${BY_LEVEL[name]?.(Number(version.split(".")[1]))}` }))
    : Object.entries(GENERAL).flatMap(([key, value]) => (key === name ? { version: "general", value } : []));
  const asked = request.query("version");
  const values = all.filter(({ version }) => !asked || version === asked);
  if (values.length === 0) throw missing();
  return { id: name, name, values };
}
