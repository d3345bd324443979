import type { Engine, EngineVersion } from "../../api/engine";
import { hasAdministratorRole, transferObstacle } from "../../api/rights";
import { atLeast } from "../../api/versions";
import type { StrategyName } from "../repository/manifest";
import { changedBlockTracking } from "./changed-blocks";
import { diskAttachment } from "./disk-attachment";
import { imageTransfer } from "./image-transfer";
import { sshTransfer } from "./ssh-transfer";
import type { Run, Strategy } from "./strategy";

export const STRATEGIES: Record<StrategyName, Strategy> = {
  cbt: changedBlockTracking,
  image_transfer: imageTransfer,
  disk_attachment: diskAttachment,
  ssh: sshTransfer,
};

const FIRST_VERSIONS: Record<StrategyName, string> = {
  cbt: "4.4",
  image_transfer: "4.2",
  disk_attachment: "4.0",
  ssh: "4.0",
};

/** Why this engine can take no backup by the strategy, or by the one that the default falls back to. */
export function versionObstacle(version: EngineVersion, strategy: StrategyName = "image_transfer"): string | undefined {
  if (atLeast(version, FIRST_VERSIONS[strategy])) return undefined;
  const usable = Object.entries(FIRST_VERSIONS).flatMap(([name, first]) => (atLeast(version, first) ? name : []));
  const advice = usable.length > 0 ? `Set the strategy to ${usable.join(" or ")}.` : "Export the VM instead.";
  return `The ${strategy} strategy needs engine ${FIRST_VERSIONS[strategy]} or later, and this engine is ${version.text}. ${advice}`;
}

/** Why this user can take no backup by the strategy, or by the one that the default falls back to. */
export async function rightsObstacle(
  engine: Engine,
  strategy: StrategyName = "image_transfer",
): Promise<string | undefined> {
  if (strategy === "image_transfer") return transferObstacle(engine);
  if (strategy !== "cbt" || (await hasAdministratorRole(engine))) return undefined;
  return "The cbt strategy needs a user with an administrator role. Use image_transfer.";
}

/** Changed block tracking unless the settings say otherwise or it could not cover the whole VM. */
export async function chooseStrategy(run: Run): Promise<StrategyName> {
  const { strategy } = run.settings;
  const refusal = versionObstacle(await run.engine.version(), strategy) ?? (await rightsObstacle(run.engine, strategy));
  if (refusal) throw new Error(refusal);
  const obstacle = strategy && strategy !== "cbt" ? `the strategy is ${strategy}` : await obstacleToTracking(run);
  if (!obstacle) return "cbt";
  const { name, runsStateless } = run.subject;
  if (runsStateless)
    throw new Error(`VM ${name} is running stateless, so only cbt can back it up, but ${obstacle}. Stop the VM first.`);
  if (strategy !== "cbt") return strategy ?? "image_transfer";
  throw new Error(`The cbt strategy cannot back up VM ${name}: ${obstacle}. Use image_transfer.`);
}

async function obstacleToTracking({ engine, subject }: Run): Promise<string | undefined> {
  if (!atLeast(await engine.version(), FIRST_VERSIONS.cbt)) return "it needs engine 4.4 or later";
  // The engine starts a backup for any user who manages the VM, and then does not show it to that user.
  if (!(await hasAdministratorRole(engine))) return "it needs a user with an administrator role";
  if (subject.vm.status !== "up" && subject.vm.status !== "down") return `the VM is ${subject.vm.status}`;
  const unplugged = subject.disks.find(({ attachment }) => !attachment.active);
  return unplugged && `disk ${unplugged.name} is not active`;
}
