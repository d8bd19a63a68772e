const LARGEST_SEED = 2 ** 32 - 1;

/** Reads numbers and ranges, as in `1, 5, 10-12`. A seed that comes twice counts once. */
export function parseSeeds(text: string, most: number): number[] {
  const parts = text.replace(/\s*[-–]\s*/g, '-').match(/[^\s,]+/g) ?? [];
  const seeds = new Set<number>();

  for (const part of parts) {
    const [, from, to = from] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    const [first, last] = [Number(from), Number(to)];
    if (!(first <= last && last <= LARGEST_SEED)) {
      throw new Error(
        `"${part}" is not a seed from 0 to ${LARGEST_SEED}, nor a range such as 0-7.`,
      );
    }
    for (let seed = first; seed <= last; seed++) {
      if (seeds.add(seed).size > most) {
        throw new Error(`"${text.trim()}" is more than ${most} seeds.`);
      }
    }
  }
  return [...seeds];
}
