import type { ImageTransfer, ImageTransferPhase } from "../../../model";
import type { Accepted, Engine } from "../engine";
import { orNone } from "../rights";
import { atLeast } from "../versions";
import { messageOf } from "./failure";
import { ImageioClient } from "./imageio";

/** How long cleaning up may take once the operation itself was cancelled or ran out of time. */
export const CLEAN_UP_MS = 15 * 60_000;
const OPENING_MS = 5 * 60_000;
/** The engine cancels a transfer this long after its client died. */
const INACTIVITY_SECONDS = 125;
const STARTING: readonly (ImageTransferPhase | undefined)[] = ["initializing", "resuming", "unknown", undefined];

export interface TransferRequest {
  /** Names the disk or the volume, the direction and the format. */
  transfer: ImageTransfer;
  /** The disk that the engine will name in its record. */
  diskId: string;
  doing: string;
  /** Told the transfer's id before any data moves. */
  onOpen?: (id: string) => Promise<void>;
}

/** For a request that opens something. Were it cancelled on its way, the clean-up could overtake it and find nothing. */
export function uninterrupted(engine: Engine): Engine {
  engine.signal.throwIfAborted();
  return engine.detached(OPENING_MS);
}

/** Opens an image transfer, lets `use` move the data, and ends the transfer whatever happens. */
export async function withTransfer<Result>(
  engine: Engine,
  request: TransferRequest,
  use: (client: ImageioClient, transfer: ImageTransfer) => Promise<Result>,
): Promise<Result> {
  const { id, accepted } = await openTransfer(engine, request);
  try {
    await request.onOpen?.(id);
    const transfer = await untilTransferring(engine, id, accepted, request.doing);
    const urls = [transfer.transfer_url, transfer.proxy_url].filter((url) => url !== undefined);
    const client = await ImageioClient.connect({ urls, network: engine.network, signal: engine.signal });
    const result = await use(client, transfer).finally(() => client.close());
    await finalize(engine, id, request);
    return result;
  } catch (error) {
    await cancelTransfer(engine.detached(CLEAN_UP_MS), id).catch((failure: unknown) =>
      engine.warn(`Image transfer ${id} could not be cancelled, and ends when it times out: ${messageOf(failure)}`),
    );
    throw error;
  }
}

/** Returns once the transfer has ended. Cancelling an upload makes the engine remove its disk. */
export async function cancelTransfer(engine: Engine, id: string): Promise<void> {
  if (hasEnded(await engine.find("ImageTransfer", pathOf(id)))) return;
  const doing = `cancelling image transfer ${id}`;
  await engine.act(`${pathOf(id)}/cancel`, {}, { doing });
  await engine.waitFor(async () => hasEnded(await engine.find("ImageTransfer", pathOf(id))), { doing });
}

/** None for a user with no administrator role, who may read a transfer but not list them. */
export async function openTransfersOf(engine: Engine, diskId: string): Promise<ImageTransfer[]> {
  const transfers = await orNone(engine.list("ImageTransfer", "imagetransfers"));
  return transfers.filter((transfer) => (transfer.image ?? transfer.disk)?.id === diskId && !hasEnded(transfer));
}

/** The engine does not tell who opened a transfer, but other clients ask for other time limits. */
export function looksLikeOurDownload({ direction, inactivity_timeout }: ImageTransfer): boolean {
  return direction === "download" && inactivity_timeout === INACTIVITY_SECONDS;
}

function pathOf(id: string): string {
  return `imagetransfers/${id}`;
}

/** Engines before 4.4.7 drop the record as soon as the transfer ends. */
function hasEnded(transfer: ImageTransfer | undefined): boolean {
  return !transfer || transfer.phase === "finished_success" || transfer.phase === "finished_failure";
}

async function openTransfer(engine: Engine, request: TransferRequest): Promise<{ id: string; accepted: Accepted }> {
  const { diskId, doing } = request;
  const body: ImageTransfer = { ...request.transfer };
  const version = await engine.version();
  if (atLeast(version, "4.2")) body.inactivity_timeout = INACTIVITY_SECONDS;
  // The older policy pauses an abandoned upload, which leaves its disk locked for good.
  if (atLeast(version, "4.4.7")) body.timeout_policy = "cancel";

  const earlier = new Set((await openTransfersOf(engine, diskId)).map((transfer) => transfer.id));
  const opener = uninterrupted(engine);
  const lookUp = async (): Promise<ImageTransfer | undefined> =>
    (await openTransfersOf(opener, diskId)).find(
      ({ id, direction }) => !earlier.has(id) && direction === body.direction,
    );
  const accepted = await opener.add("ImageTransfer", "imagetransfers", body, { doing, lookUp });
  if (!accepted.body.id) throw new Error(`The engine gave no transfer id while ${doing}.`);
  return { id: accepted.body.id, accepted };
}

function untilTransferring(engine: Engine, id: string, after: Accepted, doing: string): Promise<ImageTransfer> {
  const probe = async (): Promise<ImageTransfer | undefined> => {
    const transfer = await engine.find("ImageTransfer", pathOf(id));
    if (transfer?.phase === "transferring") return transfer;
    if (transfer && STARTING.includes(transfer.phase)) return undefined;
    const events = await engine.explain(after);
    throw new Error(
      [`The image transfer did not start (${transfer?.phase ?? "gone"}) while ${doing}.`, ...events].join(" "),
    );
  };
  return engine.waitFor(probe, { doing, after });
}

async function finalize(engine: Engine, id: string, { transfer, doing }: TransferRequest): Promise<void> {
  const accepted = await engine.act(`${pathOf(id)}/finalize`, {}, { doing });
  const probe = async (): Promise<boolean> => {
    const current = await engine.find("ImageTransfer", pathOf(id));
    if (current?.phase === "finished_failure" && transfer.direction === "upload") {
      const events = await engine.explain(accepted);
      throw new Error([`The engine rejected the image and removes the disk, after ${doing}.`, ...events].join(" "));
    }
    return hasEnded(current);
  };
  await engine.waitFor(probe, { doing: `finishing ${doing}` });
}
