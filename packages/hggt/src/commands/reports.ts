import { formatTable } from '@limpid/core/command-kit';

import type { Agreement } from '../labels/agreement.js';
import { LABELS } from '../labels/label-file.js';
import type { EvaluationReport, Scores } from '../steps/evaluate.js';
import { METRICS } from '../steps/metric-names.js';

const HEADINGS = { psnr: 'PSNR (dB)', ssim: 'SSIM', lpips: 'LPIPS', dists: 'DISTS' };

export function formatAgreement(agreement: Agreement): string {
  const { unanimous, majority, split, kappa, versions, people } = agreement;
  const share = (count: number): string => percent(count / (unanimous + majority + split));

  const summary =
    `All three agree on ${share(unanimous)} of the versions, two on ${share(majority)}, ` +
    `none on ${share(split)}. Fleiss' kappa: ${kappa?.toFixed(3) ?? 'undefined, as all votes are alike'}`;
  const byVersion = formatTable([
    ['version', ...LABELS],
    ...Object.entries(versions).map(([version, tally]) => [
      version,
      ...LABELS.map((label) => String(tally[label])),
    ]),
  ]);
  const byPerson = formatTable([
    ['person', 'sets', ...LABELS, 'agreement', 'median time'],
    ...people.map(({ name, sets, votes, agreement, seconds }) => [
      name,
      String(sets),
      ...LABELS.map((label) => String(votes[label])),
      percent(agreement),
      seconds === null ? '' : `${seconds} s`,
    ]),
  ]);
  return [summary, byVersion, byPerson].join('\n\n');
}

export function formatScores({ mean, images }: EvaluationReport): string {
  const names = METRICS.filter((name) => name in mean);
  const cells = (scores: Scores): string[] =>
    names.map((name) => scores[name]!.toFixed(name === 'psnr' ? 2 : 4));

  return formatTable([
    ['image', 'positives', ...names.map((name) => HEADINGS[name])],
    ...images.map((row) => [row.name, row.positives.join(' '), ...cells(row)]),
    ['mean', '', ...cells(mean)],
  ]);
}

/** As in `1 set` or `3 patches`. */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}
