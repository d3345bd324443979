const UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];
const INTERVAL_MS = 1000;

export function describeBytes(bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power]}`;
}

/** Gives a function that counts finished bytes, and shows the count once a second and at the end. */
export function progressOf(
  doing: string,
  total: number | undefined,
  show: (message: string) => void,
): (bytes: number) => void {
  let done = 0;
  let shownAt = -Infinity;
  return (bytes) => {
    done += bytes;
    if (done !== total && performance.now() - shownAt < INTERVAL_MS) return;
    shownAt = performance.now();
    const share = total ? `${Math.floor((100 * done) / total)}% of ${describeBytes(total)}` : describeBytes(done);
    show(`${doing}: ${share}`);
  };
}
