import { relative } from 'node:path';

import { useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { testData } from '#test-support/paths';

import { adapters } from '../src/reference/adapters/index.js';
import { checkCase, findCases } from '../src/reference/check-case.js';

const FOLDER = testData('reference');

beforeAll(() => useBackend(undefined, { threads: 1 }));

for (const path of findCases(FOLDER)) {
  test(`${relative(FOLDER, path)} matches the original implementation`, async () => {
    expect(await checkCase(path, adapters)).toEqual([]);
  });
}
