import type { ImageTransfer } from "../../../model";
import type { Engine } from "../../api/engine";
import type { ImageioClient } from "../../api/transfer/imageio";
import { cancelTransfer, looksLikeOurDownload, openTransfersOf, withTransfer } from "../../api/transfer/transfer";
import type { Run } from "./strategy";

/** Runs a download that the journal knows of, and gives the bytes that it moved. */
export async function download(
  { engine, journal }: Run,
  disk: { id: string; name: string },
  transfer: ImageTransfer,
  use: (client: ImageioClient) => Promise<void>,
): Promise<number> {
  const diskId = disk.id;
  await journal.note({ transfer: { diskId } });
  return withTransfer(
    engine,
    {
      transfer: { ...transfer, direction: "download" },
      diskId,
      doing: `downloading disk ${disk.name}`,
      onOpen: (id) => journal.note({ transfer: { diskId, id } }),
    },
    (client) => use(client).then(() => client.moved),
  );
}

export async function cancelDownload(engine: Engine, noted: { diskId: string; id?: string }): Promise<void> {
  const open = noted.id ? [noted] : (await openTransfersOf(engine, noted.diskId)).filter(looksLikeOurDownload);
  for (const { id } of open) if (id) await cancelTransfer(engine, id);
}
