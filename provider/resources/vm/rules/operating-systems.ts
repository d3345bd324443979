/** What the engine holds true of the operating systems that it ships with, and does not show in its API. */

export interface SystemTraits {
  is32Bit: boolean;
  takesQ35: boolean;
  takesSecureBoot: boolean;
  takesVirtioScsi: boolean;
  leastCpus: number;
  /** Matches the names of the cluster CPU types that are too old for it. */
  oldCpus?: RegExp;
}

function oldCpusOf(osType: string): RegExp | undefined {
  if (/^windows_(1[01]|201[69]|202[25])(x64)?$/.test(osType)) return /^(Intel (Conroe|Penryn|Nehalem)|AMD Opteron G1)/;
  return /^windows_(8|2012(R2)?)(x64)?$/i.test(osType) ? /^(Intel Conroe|AMD Opteron G1)/ : undefined;
}

export function systemTraits(name: string): SystemTraits {
  const osType = name.toLowerCase();
  return {
    is32Bit: /^(rhel_[3-6]|windows_(xp|2003|2008|7|8|10)|freebsd)$/.test(osType),
    takesQ35: !/^(rhel_[345]|windows_(xp|2003))(x64)?$/.test(osType),
    takesSecureBoot: !/^windows_7(x64)?$/.test(osType),
    takesVirtioScsi: !/^(rhel_[345](x64)?|windows_xp|sles_11_ppc64)$/.test(osType),
    leastCpus: osType === "windows_11" ? 2 : 1,
    oldCpus: oldCpusOf(osType),
  };
}
