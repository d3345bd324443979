import type { StrategyName } from "./repository/manifest";

export const FREEZE_MODES = ["prefer", "require", "never"] as const;
export const DEFAULT_MAX_INCREMENTALS = 30;
export const DEFAULT_FREEZE_SECONDS = 60;
export const MAX_FREEZE_SECONDS = 86_400;

export interface ConsistencySettings {
  freeze?: (typeof FREEZE_MODES)[number];
  /** The guest is thawed after this long, even if the engine has not fixed the point in time yet. */
  freezeSeconds?: number;
  /** Shell commands, run on this machine around the moment that is backed up. */
  before?: string;
  after?: string;
}

export interface ProxySettings {
  /** The name or id of the VM that this runs in. Read from the firmware's UUID unless given. */
  vm?: string;
  deviceFolder?: string;
}

export interface SshSettings {
  user?: string;
  port?: number;
  identityFile?: string;
  /** Without it, a host must show the key that the engine has on record for it. */
  knownHostsFile?: string;
  storageRoot?: string;
}

export interface BackupSettings {
  repository: string;
  strategy?: StrategyName;
  /** Names or ids. */
  excludeDisks?: readonly string[];
  /** How many incremental backups may follow a full one. */
  maxIncrementals?: number;
  /** Starts a new chain. */
  full?: boolean;
  consistency?: ConsistencySettings;
  proxy?: ProxySettings;
  ssh?: SshSettings;
}
