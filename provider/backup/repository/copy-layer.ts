import { CLUSTER, joined, readExtents, roundUp, runsOf, type Extent, type Image } from "../../api/transfer/image";
import type { Qcow2Writer } from "./qcow2-writer";

/**
 * Adds a layer's data and zeros wherever the writer holds nothing yet.
 * Copying the layers of a chain from the top down therefore flattens it.
 */
export async function copyLayer(
  layer: Image,
  writer: Qcow2Writer,
  { signal, advance }: { signal: AbortSignal; advance: (bytes: number) => void },
): Promise<void> {
  await readExtents(layer, joined(missing(inWholeClusters(layer, writer.size), writer)), async (extent, data) => {
    signal.throwIfAborted();
    for (const run of extent.kind === "data" ? runsOf(data, extent.start) : [extent]) {
      const offset = run.start - extent.start;
      if (run.kind === "data") await writer.write(data.subarray(offset, offset + run.length), run.start);
      else if (run.kind === "zero") writer.zero(run);
    }
    advance(extent.length);
  });
}

/** A cluster that several extents share is read whole, as data. */
async function* inWholeClusters(layer: Image, diskSize: number): AsyncIterable<Extent> {
  const size = Math.min(layer.size, diskSize);
  let position = 0;
  function* upTo(end: number, kind: Extent["kind"]): Iterable<Extent> {
    const length = Math.min(end, size) - position;
    if (length <= 0) return;
    yield { start: position, length, kind };
    position += length;
  }
  for await (const { start, length, kind } of layer.extents()) {
    const end = start + length;
    yield* upTo(end >= size ? size : end - (end % CLUSTER), kind);
    yield* upTo(roundUp(end, CLUSTER), "data");
  }
  if (position < size) throw new Error(`The disk's extents end at byte ${position} of ${size}.`);
}

async function* missing(extents: AsyncIterable<Extent>, writer: Qcow2Writer): AsyncIterable<Extent> {
  for await (const { start, length, kind } of extents) {
    const end = start + length;
    for (let from = start; from < end;) {
      const held = writer.holds(from);
      let to = from + CLUSTER;
      while (to < end && writer.holds(to) === held) to += CLUSTER;
      yield { start: from, length: Math.min(to, end) - from, kind: held ? "hole" : kind };
      from = to;
    }
  }
}
