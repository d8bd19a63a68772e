import { spawnSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import { add, detach, mul, sub, type Tensor, useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, test } from 'vitest';

import { ROOT, testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { REFUSED, type TableRow, type TensorAdapter } from '../src/reference/adapter.js';
import { srNetworkAdapters } from '../src/reference/adapters/sr-networks.js';
import { checkCase } from '../src/reference/check-case.js';
import { seeded } from '../src/reference/seeded.js';

beforeAll(() => useBackend());

test('seeded values start as the format describes', () => {
  expect(Array.from(seeded('conv.weight', [4]), (value) => value.toFixed(4))).toEqual([
    '0.9756',
    '-0.2811',
    '-0.8588',
    '-0.2541',
  ]);
});

describe('a tensor case', () => {
  const path = testData('reference', 'sr', 'srvgg-animevideov3.json');
  const [right] = srNetworkAdapters;

  function spoiled(spoil: (output: Tensor) => Tensor): TensorAdapter[] {
    const create: TensorAdapter['create'] = async (description) => {
      const { module, run } = await right.create(description);
      return { module, run: (inputs) => spoil(run(inputs) as Tensor) };
    };
    return [{ ...right, create }];
  }

  test.each([1.001, NaN])('fails when the output is off by a factor of %d', async (factor) => {
    const problems = await checkCase(
      path,
      spoiled((output) => mul(output, factor)),
      { forwardOnly: true },
    );
    expect(problems).toEqual([expect.stringContaining('output output: error')]);
  });

  test('fails on a wrong gradient, unless it is forward only', async () => {
    const doubled = spoiled((output) => add(output, sub(output, detach(output))));
    expect(await checkCase(path, doubled)).toContainEqual(
      expect.stringContaining('gradient norm of input/x'),
    );
    expect(await checkCase(path, doubled, { forwardOnly: true })).toEqual([]);
  });
});

test('a table fails on each row that is wrong, short, or not refused', async () => {
  const path = join(scratchFolder(), 'sums.table.json');
  writeFileSync(path, JSON.stringify({ tolerance: { relative: 0.01, absolute: 0 } }));
  const rows: TableRow[] = [
    { name: 'close', expected: { a: [100] }, actual: () => ({ a: [100.5] }) },
    { name: 'refused', expected: REFUSED, actual: () => Promise.reject(new LimpidError('no')) },
    { name: 'far', expected: { a: [100] }, actual: () => ({ a: [102] }) },
    { name: 'short', expected: [1, 2], actual: () => [1] },
    { name: 'accepted', expected: REFUSED, actual: () => 1 },
    { name: 'crashed', expected: REFUSED, actual: () => Promise.reject(new TypeError('bug')) },
  ];

  const problems = await checkCase(path, [{ table: 'sums', rows: () => rows }]);

  expect(problems.map((problem) => problem.split(':')[0])).toEqual([
    'far',
    'short',
    'accepted',
    'crashed',
  ]);
});

test('the command counts a case that it cannot run as failed', () => {
  const folder = scratchFolder();
  for (const name of ['ema', 'unheard-of']) {
    copyFileSync(
      testData('reference', 'optim', 'ema.table.json'),
      join(folder, `${name}.table.json`),
    );
  }

  const main = join(ROOT, 'tools', 'dist', 'reference', 'main.js');
  const { status, stdout } = spawnSync(process.execPath, [main, folder], { encoding: 'utf8' });

  expect(stdout).toMatch(/no adapter for the table unheard-of\n1 passed, 1 failed\n$/);
  expect(status).toBe(1);
});
