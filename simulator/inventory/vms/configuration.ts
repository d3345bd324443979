/** The engine's limits for VMs. `minor` is that of a compatibility level. */

export const KEYBOARD_LAYOUTS =
  "ar da de de-ch en-gb en-us es et fi fo fr fr-be fr-ca fr-ch hr hu is it ja lt lv mk nl no pl pt pt-br ru sl sv th tr".split(
    " ",
  );

export function mostCpus(minor: number): number {
  return minor >= 6 ? 710 : minor === 5 ? 512 : 384;
}

export function mostSockets(minor: number): number {
  return minor >= 6 ? 10_000 : 16;
}

export function memoryLimitMb(minor: number, bits: 32 | 64): number {
  return bits === 32 ? 20 * 1024 : (minor >= 6 ? 16 : 6) * 1024 ** 2;
}

export function customPropertiesAt(minor: number): Record<string, RegExp> {
  const device = `(([a-zA-Z0-9_${minor >= 4 ? "-" : ""}]*):(true|false))`;
  return {
    sap_agent: /^(true|false)$/,
    sndbuf: /^[0-9]+$/,
    vhost: new RegExp(`^${device}(,${device})*$`),
    viodiskcache: /^(none|writeback|writethrough)$/,
    hugepages: /^[0-9]+$/,
    ...(minor >= 4 && { scsi_hostdev: /^(scsi_generic|scsi_block|scsi_hd|virtio_blk_pci)$/, nvram_template: /^.*$/ }),
    ...(minor >= 6 && { extra_cpu_flags: /^([+-]?[a-zA-Z0-9_-]+)(,[+-]?[a-zA-Z0-9_-]+)*$/ }),
  };
}
