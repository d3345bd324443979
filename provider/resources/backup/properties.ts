import { z } from "zod";
import { hasAdministratorRole } from "../../api/rights";
import { STRATEGY_NAMES, type StrategyName } from "../../backup/repository/manifest";
import { Repository } from "../../backup/repository/repository";
import { rightsObstacle, versionObstacle } from "../../backup/strategies";
import {
  choice,
  type Context,
  inputName,
  integer,
  type PlanStep,
  propertiesOf,
  PropertyError,
  text,
} from "../../lifecycle";

const { optional } = propertiesOf();

export function folderPath(): z.ZodType<string> {
  return text({ pattern: /^(?![a-zA-Z][\w+]+:\/\/)\s*\S/, accepts: "the path of a local or mounted folder" });
}

export function sameFolder(a: string, b: string): boolean {
  return new Repository(a).path === new Repository(b).path;
}

export function absolutePath(): z.ZodType<string> {
  return text({ pattern: /^\/.*$/, accepts: "an absolute path" });
}

export async function requireAdministrator(
  { engine }: Pick<Context, "engine">,
  path: string,
  work: string,
): Promise<void> {
  if (!(await hasAdministratorRole(engine)))
    throw new PropertyError(path, `Only a user with an administrator role can ${work}.`);
}

export async function planStrategy(
  { engine, isUnknown, preview, warn }: Pick<PlanStep<object, unknown>, "engine" | "isUnknown" | "preview" | "warn">,
  path: string,
  strategy: StrategyName | undefined,
): Promise<void> {
  const obstacle = !isUnknown(path) && versionObstacle(await engine.version(), strategy);
  if (obstacle) throw new PropertyError(path, obstacle);
  const lack = preview && !isUnknown(path) && (await rightsObstacle(engine, strategy));
  if (lack) warn(`${inputName(path)}: ${lack}`);
}

export const REPOSITORY = "The folder of backups, on the machine that runs the provider.";

/** How a backup is taken: what `Backup` and a VM's final backup share. None of it is on the engine. */
export const methodProperties = {
  strategy: optional(choice(STRATEGY_NAMES), {
    description: "How the data is read.",
    defaultText: '`"cbt"` where it works, else `"image_transfer"`',
    writeOnly: true,
  }),
  proxy: optional(
    z.object({
      vm: optional(text(), {
        description: "The name or id of the VM that the provider runs in.",
        defaultText: "detected",
      }),
      deviceFolder: optional(absolutePath(), {
        description: "Where attached disks appear.",
        defaultText: '`"/dev/disk/by-id"`',
      }),
    }),
    { description: "Settings of the `disk_attachment` strategy.", writeOnly: true },
  ),
  ssh: optional(
    z.object({
      user: optional(text(), { description: "The account on the hosts.", defaultText: '`"root"`' }),
      port: optional(integer({ min: 1, max: 65535 }), {
        description: "The port of the hosts' SSH servers.",
        defaultText: "the port that the engine has on record",
      }),
      identityFile: optional(text(), {
        description: "A private key's file.",
        defaultText: "what `ssh` or its agent chooses",
      }),
      knownHostsFile: optional(text(), {
        description: "A file with the hosts' keys.",
        defaultText: "the keys that the engine has on record",
      }),
      storageRoot: optional(absolutePath(), {
        description: "Where hosts link their storage.",
        defaultText: '`"/rhev/data-center"`',
      }),
    }),
    { description: "Settings of the `ssh` strategy.", writeOnly: true },
  ),
};
