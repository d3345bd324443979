import type { Architecture, OperatingSystemInfo, TpmSupport } from "../../model";

/** Number, name, description, TPM support and icon set of each guest system that a 4.5 engine knows. */
const SYSTEMS: [number, string, string, TpmSupport, number?][] = [
  [0, "other", "Other OS", "unsupported", 0],
  [1, "windows_xp", "Windows XP", "unsupported", 1],
  [3, "windows_2003", "Windows 2003", "unsupported", 1],
  [4, "windows_2008", "Windows 2008", "unsupported", 1],
  [5, "other_linux", "Linux", "unsupported", 2],
  [7, "rhel_5", "Red Hat Enterprise Linux 5.x", "unsupported", 3],
  [8, "rhel_4", "Red Hat Enterprise Linux 4.x", "unsupported", 3],
  [9, "rhel_3", "Red Hat Enterprise Linux 3.x", "unsupported", 3],
  [10, "windows_2003x64", "Windows 2003 x64", "unsupported", 1],
  [11, "windows_7", "Windows 7", "unsupported", 1],
  [12, "windows_7x64", "Windows 7 x64", "unsupported", 1],
  [13, "rhel_5x64", "Red Hat Enterprise Linux 5.x x64", "unsupported", 3],
  [14, "rhel_4x64", "Red Hat Enterprise Linux 4.x x64", "unsupported", 3],
  [15, "rhel_3x64", "Red Hat Enterprise Linux 3.x x64", "unsupported", 3],
  [16, "windows_2008x64", "Windows 2008 x64", "unsupported", 1],
  [17, "windows_2008R2x64", "Windows 2008 R2 x64", "unsupported", 1],
  [18, "rhel_6", "Red Hat Enterprise Linux 6.x", "unsupported", 3],
  [19, "rhel_6x64", "Red Hat Enterprise Linux 6.x x64", "unsupported", 3],
  [1300, "debian_7", "Debian 7+", "unsupported", 4],
  [20, "windows_8", "Windows 8", "supported", 1],
  [1301, "debian_9", "Debian 9+", "unsupported", 4],
  [21, "windows_8x64", "Windows 8 x64", "supported", 1],
  [23, "windows_2012x64", "Windows 2012 x64", "supported", 1],
  [24, "rhel_7x64", "Red Hat Enterprise Linux 7.x x64", "supported", 3],
  [25, "windows_2012R2x64", "Windows 2012R2 x64", "supported", 1],
  [26, "windows_10", "Windows 10", "supported", 1],
  [27, "windows_10x64", "Windows 10 x64", "supported", 1],
  [28, "rhel_atomic7x64", "Red Hat Atomic 7.x x64", "supported", 5],
  [29, "windows_2016x64", "Windows 2016 x64", "supported", 1],
  [30, "rhel_8x64", "Red Hat Enterprise Linux 8.x x64", "supported", 3],
  [31, "windows_2019x64", "Windows 2019 x64", "supported", 1],
  [33, "other_linux_kernel_4", "Other Linux (kernel 4.x)", "supported", 3],
  [34, "rhel_9x64", "Red Hat Enterprise Linux 9.x x64", "supported", 3],
  [35, "rhcos_x64", "Red Hat Enterprise Linux CoreOS", "supported", 6],
  [36, "windows_11", "Windows 11", "required", 1],
  [37, "windows_2022", "Windows 2022", "supported", 1],
  [38, "windows_2025", "Windows 2025", "supported", 1],
  [39, "rhel_10x64", "Red Hat Enterprise Linux 10.x x64", "supported", 3],
  [1193, "sles_11", "SUSE Linux Enterprise Server 11+", "unsupported", 7],
  [2001, "other_s390x", "Other OS", "unsupported", 0],
  [2002, "other_linux_s390x", "Linux", "unsupported", 2],
  [2003, "rhel_7_s390x", "Red Hat Enterprise Linux 7.x", "supported", 3],
  [2004, "sles_12_s390x", "SUSE Linux Enterprise Server 12", "unsupported", 7],
  [2005, "ubuntu_16_04_s390x", "Ubuntu Xenial Xerus LTS+", "unsupported", 8],
  [1500, "freebsd", "FreeBSD 9.2", "unsupported", 9],
  [1501, "freebsdx64", "FreeBSD 9.2 x64", "unsupported", 9],
  [1252, "ubuntu_12_04", "Ubuntu Precise Pangolin LTS", "unsupported", 8],
  [1253, "ubuntu_12_10", "Ubuntu Quantal Quetzal", "unsupported", 8],
  [1254, "ubuntu_13_04", "Ubuntu Raring Ringtails", "unsupported", 8],
  [1255, "ubuntu_13_10", "Ubuntu Saucy Salamander", "unsupported", 8],
  [1256, "ubuntu_14_04", "Ubuntu Trusty Tahr LTS+", "unsupported", 8],
  [1001, "other_ppc64", "Other OS", "unsupported", 0],
  [1257, "ubuntu_18_04", "Ubuntu Bionic Beaver LTS+", "unsupported", 8],
  [1002, "other_linux_ppc64", "Linux", "unsupported", 2],
  [1003, "rhel_6_ppc64", "Red Hat Enterprise Linux up to 6.8", "unsupported", 3],
  [1004, "sles_11_ppc64", "SUSE Linux Enterprise Server 11", "unsupported", 7],
  [1005, "ubuntu_14_04_ppc64", "Ubuntu Trusty Tahr LTS+", "unsupported", 8],
  [1006, "rhel_7_ppc64", "Red Hat Enterprise Linux 7.x", "supported", 3],
  [1007, "rhel_6_9_plus_ppc64", "Red Hat Enterprise Linux 6.9+", "unsupported"],
  [1008, "rhel_8_ppc64", "Red Hat Enterprise Linux 8.x", "supported", 3],
  [1009, "rhel_9_ppc64", "Red Hat Enterprise Linux 9.x", "supported", 3],
];

export function iconId(set: number, size: "large" | "small"): string {
  return `1c0f0000-0000-4000-8000-${String(set * 2 + (size === "large" ? 0 : 1)).padStart(12, "0")}`;
}

function architectureOf(name: string): Architecture {
  if (name.endsWith("ppc64")) return "ppc64";
  return name.endsWith("s390x") ? "s390x" : "x86_64";
}

export const OPERATING_SYSTEMS: ReadonlyMap<string, OperatingSystemInfo> = new Map(
  SYSTEMS.map(([id, name, description, tpm_support, icons]) => [
    name,
    {
      id: String(id),
      name,
      description,
      architecture: architectureOf(name),
      tpm_support,
      ...(icons !== undefined && {
        large_icon: { id: iconId(icons, "large") },
        small_icon: { id: iconId(icons, "small") },
      }),
    },
  ]),
);

export function isWindows(osType: string): boolean {
  return osType.startsWith("windows");
}

export function canUnplugCpus(osType: string): boolean {
  return !/^(other$|windows|freebsd)|s390x$/.test(osType);
}

/** The CPU models that are too old for a system, in the engine's spelling and order. */
export function unsupportedCpus(osType: string): string[] {
  if (/^windows_(10|11|2016|2019|202)/.test(osType)) return ["opteron_g1", "conroe", "nehalem", "penryn"];
  return /^windows_(8|2012)/.test(osType) ? ["opteron_g1", "conroe"] : [];
}
