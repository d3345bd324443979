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
