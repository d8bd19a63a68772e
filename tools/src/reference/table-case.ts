import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { inspect } from 'node:util';

import { LimpidError, reasonOf } from '@limpid/fileio/base';
import { z } from 'zod';

import { REFUSED, type TableAdapter, type TableRow } from './adapter.js';

const tableFile = z.looseObject({
  tolerance: z.object({ relative: z.number(), absolute: z.number() }).optional(),
});

type Tolerance = NonNullable<z.output<typeof tableFile>['tolerance']>;

const EXACT: Tolerance = { relative: 0, absolute: 0 };

/** Returns one line for each row of the table that comes out wrong. */
export async function checkTable(path: string, adapter: TableAdapter): Promise<string[]> {
  const table = tableFile.parse(JSON.parse(await readFile(path, 'utf8')));
  const rows = adapter.rows(table, dirname(path));
  if (rows.length === 0) {
    return ['the adapter found no rows'];
  }

  const problems: string[] = [];
  for (const row of rows) {
    const problem = await checkRow(row, table.tolerance ?? adapter.tolerance ?? EXACT);
    if (problem !== undefined) {
      problems.push(`${row.name}: ${problem}`);
    }
  }
  return problems;
}

async function checkRow(row: TableRow, tolerance: Tolerance): Promise<string | undefined> {
  try {
    return firstDifference(await row.actual(), row.expected, tolerance, 'value');
  } catch (error) {
    return row.expected === REFUSED && error instanceof LimpidError ? undefined : reasonOf(error);
  }
}

function firstDifference(
  actual: unknown,
  expected: unknown,
  tolerance: Tolerance,
  place: string,
): string | undefined {
  if (isNested(actual) && isNested(expected) && Array.isArray(actual) === Array.isArray(expected)) {
    return [...new Set([...Object.keys(expected), ...Object.keys(actual)])]
      .map((key) => firstDifference(actual[key], expected[key], tolerance, `${place}.${key}`))
      .find((difference) => difference !== undefined);
  }

  const isClose =
    typeof actual === 'number' &&
    typeof expected === 'number' &&
    Number.isFinite(expected) &&
    Math.abs(actual - expected) <= tolerance.absolute + tolerance.relative * Math.abs(expected);
  return isClose || Object.is(actual, expected)
    ? undefined
    : `${place} is ${inspect(actual)}, expected ${inspect(expected)}`;
}

function isNested(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
