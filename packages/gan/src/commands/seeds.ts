import { LimpidError } from '@limpid/fileio/base';

const MOST_SEEDS = 100_000;

/** Whether some text is meant as seeds, and not as a file's name. */
export function isSeedList(text: string): boolean {
  return /^[\d\s,-]*$/.test(text);
}

/** Reads a list such as `1,5,10-12`. A range includes both ends, and may count down. */
export function parseSeeds(text: string): number[] {
  const seeds: number[] = [];
  for (const part of text.split(',')) {
    const match = /^(\d+)(?:\s*-\s*(\d+))?$/.exec(part.trim());
    const [first, last] = [Number(match?.[1]), Number(match?.[2] ?? match?.[1])];
    if (!Number.isSafeInteger(first) || !Number.isSafeInteger(last)) {
      throw new LimpidError(
        `"${part}" is not a seed or a range. Give whole numbers from 0 up, such as 1,5,10-12.`,
      );
    }

    const count = Math.abs(last - first) + 1;
    if (seeds.length + count > MOST_SEEDS) {
      throw new LimpidError(`one run takes up to ${MOST_SEEDS} seeds. Split them over several.`);
    }
    for (let index = 0; index < count; index++) {
      seeds.push(first + Math.sign(last - first) * index);
    }
  }
  return seeds;
}
