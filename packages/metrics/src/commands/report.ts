import { formatTable, printResult } from '@limpid/core/command-kit';

import { CATALOGUE, type MetricName } from './catalogue.js';
import type { FileGroup } from './file-groups.js';
import type { MetricsFlags } from './metrics.js';

export interface Row {
  readonly files: FileGroup;
  /** In the order of the metrics' names. */
  readonly scores: readonly number[];
}

export function printReport(
  names: readonly MetricName[],
  rows: readonly Row[],
  flags: MetricsFlags,
): void {
  const means = names.map(
    (_, column) => rows.reduce((sum, { scores }) => sum + scores[column], 0) / rows.length,
  );
  const byName = (scores: readonly number[]): Record<string, number> =>
    Object.fromEntries(names.map((name, column) => [name, scores[column]]));

  const result = {
    channel: flags.yChannel ? 'y' : 'rgb',
    cropBorder: flags.cropBorder,
    mean: byName(means),
    images: rows.map(({ files, scores }) => ({ ...files, ...byName(scores) })),
  };
  printResult(flags, result, flags.csv ? toCsv(names, rows) : toTable(names, rows, means));
}

function toTable(
  names: readonly MetricName[],
  rows: readonly Row[],
  means: readonly number[],
): string {
  const columns = names.map((name) => CATALOGUE[name]);
  const line = (label: string, scores: readonly number[]): string[] => [
    label,
    ...scores.map((score, column) => score.toFixed(columns[column].decimals)),
  ];

  return formatTable([
    ['image', ...columns.map(({ heading }) => heading)],
    ...rows.map(({ files, scores }) => line(files.name, scores)),
    ...(rows.length > 1 ? [line('mean', means)] : []),
  ]);
}

function toCsv(names: readonly MetricName[], rows: readonly Row[]): string {
  const lines = rows.map(({ files, scores }) => [csvText(files.name), ...scores]);
  return [['image', ...names], ...lines].map((cells) => cells.join(',')).join('\n');
}

/** An apostrophe keeps a spreadsheet from running a name such as `=1+1` as a formula. */
function csvText(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
