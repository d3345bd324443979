import fc from "fast-check";
import { formatSize, parseSize } from "../../provider/lifecycle/values/sizes";

test.each(["8 GiB", "8gib", "8Gi", "8G", "8 GB", "8192 MiB", " 8\u00a0GiB ", "0.0078125 TiB", "8589934592 B"])(
  "%j is 8 GiB",
  (text) => {
    expect(parseSize(text)).toBe(8 * 2 ** 30);
  },
);

test.each(["8", "", "GiB", "-1 GiB", "8 gigs", "1,5 GiB", "1e3 MiB", "8 GiB 2", "9 PiB"])("%j is no size", (text) => {
  expect(parseSize(text)).toBeUndefined();
});

test("a formatted size parses back exactly", () => {
  const sizes = fc.tuple(fc.nat(4000), fc.nat(4)).map(([count, power]) => count * 1024 ** power);
  fc.assert(
    fc.property(sizes, (bytes) => parseSize(formatSize(bytes)) === bytes),
    { seed: 1 },
  );
  expect(formatSize(1536 * 2 ** 20)).toBe("1536 MiB");
});
