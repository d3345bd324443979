import { withTransfer } from "../../api/transfer/transfer";
import { atLeast } from "../../api/versions";
import { captureChain } from "./snapshot-chain";
import type { Strategy } from "./strategy";

/** Downloads the volumes of a snapshot, one image transfer each. */
export const imageTransfer: Strategy = async (run) => {
  const { engine, journal } = run;
  if (!atLeast(await engine.version(), "4.2")) {
    throw new Error("The image_transfer strategy needs engine 4.2 or later. Use disk_attachment or ssh.");
  }
  const knowsZeros = atLeast(await engine.version(), "4.4");
  return () =>
    captureChain(run, (volume, use) => {
      // A raw volume's file is the guest's data, and asked for as such it comes with a map of its zeros.
      const format = volume.format === "raw" && knowsZeros ? "raw" : undefined;
      return withTransfer(
        engine,
        {
          transfer: { snapshot: { id: volume.imageId }, direction: "download", format },
          diskId: volume.diskId,
          doing: `downloading a snapshot of disk ${volume.diskName}`,
          onOpen: (transferId) => journal.note({ transferId }),
        },
        async (client) => {
          await use(await client.image("zero"));
          return client.moved;
        },
      );
    });
};
