import { join } from 'node:path';

import { formatTable, printResult } from '@limpid/core/command-kit';
import { LimpidError } from '@limpid/fileio/base';
import { Random } from '@limpid/ops/random';

import { locate } from '../data/file-list.js';
import { refuseExisting } from '../data/outputs.js';
import { contactSheet } from '../matching/contact-sheet.js';
import { describeDistances, matchesBetween, readCandidates } from '../matching/filter.js';
import type { SheetFlags } from './matching-commands.js';
import type { CandidateFiles } from './matching-steps.js';

export async function runSampleMatches(files: CandidateFiles, flags: SheetFlags): Promise<void> {
  const { thresholds, output, pairs, seed } = flags;
  const candidates = await readCandidates(...files);
  const bands = thresholds.map((below, at) => {
    // Rounding can take the distance of two equal crops a little under zero.
    const matches = matchesBetween(candidates, thresholds[at - 1] ?? -Infinity, below);
    const name = `knn_${Number.isInteger(below) ? below.toFixed(1) : below}.jpg`;
    return {
      from: thresholds[at - 1] ?? 0,
      below,
      matches,
      sheet: matches.length > 0 ? join(output, name) : null,
    };
  });
  const sheets = bands.flatMap(({ sheet }) => sheet ?? []);
  if (sheets.length === 0) {
    throw new LimpidError(
      `no pair is nearer than ${thresholds.at(-1)}. Raise --thresholds. ${describeDistances(candidates.neighbours)}`,
    );
  }
  await refuseExisting(sheets, flags.overwrite);

  for (const { below, matches, sheet } of bands) {
    if (sheet !== null) {
      const order = new Random(seed, 'sheet', below).permutation(matches.length).subarray(0, pairs);
      const shown = Array.from(order, (index) => matches[index]).map(({ source, target }) => ({
        source: { ...source, path: locate(source.path, files[1]) },
        target: { ...target, path: locate(target.path, files[2]) },
      }));
      await (await contactSheet(shown)).save(sheet);
    }
  }

  const summary = bands.map(({ matches, ...band }) => ({ ...band, pairs: matches.length }));
  const rows = summary.map((band) => [
    `${band.from} to ${band.below}`,
    String(band.pairs),
    band.sheet ?? '',
  ]);
  printResult(flags, { bands: summary }, formatTable([['distance', 'pairs', 'sheet'], ...rows]));
}
