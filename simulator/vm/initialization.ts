import type { Initialization, NicConfiguration } from "../../model";

function isEmpty(sent: Initialization): boolean {
  return Object.values(sent).every((value) => value === undefined);
}

function storedNic({ ip, ipv6, ...nic }: NicConfiguration): NicConfiguration {
  return {
    name: nic.name,
    on_boot: nic.on_boot ?? false,
    boot_protocol: nic.boot_protocol ?? "none",
    ipv6_boot_protocol: nic.ipv6_boot_protocol ?? "none",
    ip: { address: ip?.address, netmask: ip?.netmask, gateway: ip?.gateway },
    ipv6: { address: ipv6?.address, netmask: ipv6?.netmask, gateway: ipv6?.gateway },
  };
}

/** Merges field by field. An empty block clears all, and that is the only way to be rid of a stored password. */
export function mergeInitialization(
  stored: Initialization | undefined,
  sent: Initialization,
): Initialization | undefined {
  if (isEmpty(sent)) return undefined;
  const { configuration: _ovf, regenerate_ids: _ids, cloud_init: _legacy, nic_configurations, ...fields } = sent;
  return {
    regenerate_ssh_keys: false,
    ...stored,
    ...fields,
    nic_configurations: nic_configurations?.map(storedNic) ?? stored?.nic_configurations ?? [],
    root_password: stored?.root_password || sent.root_password || undefined,
  };
}

export function renderInitialization(stored: Initialization): Initialization {
  return { ...stored, root_password: stored.root_password && "******" };
}

const COLUMNS = {
  timezone: 40,
  windows_license_key: 30,
  user_name: 256,
  org_name: 256,
  active_directory_ou: 256,
  input_locale: 256,
  ui_language: 256,
  system_locale: 256,
  user_locale: 256,
} as const;
/** What the engine's RSA key of 2048 bits can encrypt. */
const PASSWORD_BYTES = 190;

/** Nothing checks these before the database does. */
export function isStorable(stored: Initialization = {}): boolean {
  const fits = (name: keyof typeof COLUMNS): boolean => [...(stored[name] ?? "")].length <= COLUMNS[name];
  const names = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  return names.every(fits) && Buffer.byteLength(stored.root_password ?? "") <= PASSWORD_BYTES;
}

/** What cloud-init's default network protocol cannot express. */
export function cloudInitProblems(stored: Initialization | undefined): string[] {
  if (stored?.cloud_init_network_protocol === "eni") return [];
  return (stored?.nic_configurations ?? []).flatMap((nic) => {
    const problems = [
      !nic.on_boot && "Start On Boot selection in cloud-init configuration is invalid. Only 'true' is supported.",
      nic.ipv6_boot_protocol === "autoconf" && "Option 'autoconf' in cloud-init configuration is not supported.",
      nic.boot_protocol === "static" &&
        !nic.ip?.address &&
        "Static IPv4 address is missing in cloud-init configuration.",
      nic.ipv6_boot_protocol === "static" &&
        !nic.ipv6?.address &&
        "Static IPv6 address is missing in cloud-init configuration.",
    ];
    return problems.filter((problem) => problem !== false);
  });
}
