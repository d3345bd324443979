/** The host CPUs of a text such as `0-3,^1`. One bad part, such as a range that does not rise, makes it empty. */
export function cpusOf(set = ""): number[] {
  const [included, excluded] = [new Set<number>(), new Set<number>()];
  for (const part of set.split(",")) {
    const [from = NaN, to] = part.split("-").map(Number);
    if (part.startsWith("^") && to === undefined) excluded.add(Number(part.slice(1)));
    else if (to === undefined) included.add(from);
    else if (from < to) for (let cpu = from; cpu <= to; cpu++) included.add(cpu);
    else return [];
  }
  return [...included].filter((cpu) => !excluded.has(cpu));
}
