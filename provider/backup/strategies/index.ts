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

/** Changed block tracking unless the settings say otherwise or it could not cover the whole VM. */
export async function chooseStrategy(run: Run): Promise<StrategyName> {
  const { strategy } = run.settings;
  if (strategy && strategy !== "cbt") return strategy;
  const obstacle = await obstacleToTracking(run);
  if (!obstacle) return "cbt";
  if (!strategy) return "image_transfer";
  throw new Error(`The cbt strategy cannot back up VM ${run.subject.name}: ${obstacle}. Use image_transfer.`);
}

async function obstacleToTracking({ engine, subject }: Run): Promise<string | undefined> {
  if (!atLeast(await engine.version(), "4.4")) return "it needs engine 4.4 or later";
  if (subject.vm.status !== "up" && subject.vm.status !== "down") return `the VM is ${subject.vm.status}`;
  const unplugged = subject.disks.find(({ attachment }) => !attachment.active);
  return unplugged && `disk ${unplugged.name} is not active`;
}
