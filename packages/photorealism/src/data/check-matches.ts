import { listSome } from '@limpid/fileio/base';

import type { CheckedList, Problem } from './check.js';
import { type Crop, readMatches } from './crop-tables.js';
import { readCropWeights } from './crop-weights.js';
import { failureOf } from './failures.js';
import { stemOf } from './file-list.js';

export interface MatchFiles {
  readonly matches: string;
  readonly weights?: string | undefined;
}

/** Whether matched crops, and their weights, belong to the two lists. */
export async function checkMatches(
  { matches: file, weights }: MatchFiles,
  source: CheckedList,
  target: CheckedList,
): Promise<{ usable: number; problems: Problem[] }> {
  const problems: Problem[] = [];
  const matches = await readMatches(file);
  // Training drops the matches of frames outside its list, which is how frames are held out.
  const usable = matches.filter((match) => source.sizes.has(stemOf(match.source.path)));
  if (usable.length === 0) {
    const message = `none of its source crops is of a frame in ${source.path}. Give the rendered list first.`;
    problems.push({ file, message });
  }

  for (const [list, side] of [
    [source, 'source'],
    [target, 'target'],
  ] as const) {
    const messages = misfits(new Set(usable.map((match) => match[side])), list);
    problems.push(...messages.map((message) => ({ file, message })));
  }

  if (weights !== undefined) {
    let count = matches.length;
    const failure = await failureOf(async () => (count = (await readCropWeights(weights)).length));
    if (failure !== undefined || count !== matches.length) {
      const message = `it has ${count} weights for ${matches.length} matches. Run compute-weights again.`;
      problems.push({ file: weights, message: failure ?? message });
    }
  }
  return { usable: usable.length, problems };
}

function misfits(crops: Iterable<Crop>, { path: list, sizes }: CheckedList): string[] {
  const [unknown, exceeded] = [new Set<string>(), new Set<string>()];
  for (const { path, top, left, height, width } of crops) {
    const stem = stemOf(path);
    const size = sizes.get(stem);
    if (!size) {
      unknown.add(stem);
    } else if (top + height > size.height || left + width > size.width) {
      exceeded.add(stem);
    }
  }

  const faults = [
    [unknown, `it has crops of pictures that ${list} lacks`],
    [exceeded, `it has crops beyond the edges of pictures in ${list}`],
  ] as const;
  return faults
    .filter(([stems]) => stems.size > 0)
    .map(([stems, fault]) => `${fault}: ${listSome([...stems])}. Match the crops again.`);
}
