import { atLeast } from "../../api/versions";
import { download } from "./download";
import { captureChain } from "./snapshot-chain";
import type { Strategy } from "./strategy";

/** Downloads the volumes of a snapshot, one image transfer each. */
export const imageTransfer: Strategy = async (run) => {
  const { engine } = run;
  const knowsZeros = atLeast(await engine.version(), "4.4");
  return () =>
    captureChain(run, (volume, use) => {
      // A raw volume's file is the guest's data, and asked for as such it comes with a map of its zeros.
      const format = volume.format === "raw" && knowsZeros ? "raw" : undefined;
      const disk = { id: volume.diskId, name: volume.diskName };
      return download(run, disk, { snapshot: { id: volume.imageId }, format }, async (client) =>
        use(await client.image("zero")),
      );
    });
};
