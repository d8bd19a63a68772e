import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { isRecord } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import fc from 'fast-check';
import { expect, it } from 'vitest';

import { loadConfig, type LoadConfigOptions } from '../../src/config/index.js';

const INPUTS = testData('reference', 'config', 'inputs');
const RUNS = 400;
const TOKEN = /\w+|\s+|[^]/g;

const samples = readdirSync(INPUTS)
  .filter((name) => extname(name) !== '')
  .map((name) => ({ name, tokens: readFileSync(join(INPUTS, name), 'utf8').match(TOKEN)! }));
const anyToken = fc.constantFrom('', ...new Set(samples.flatMap(({ tokens }) => tokens)));
const punctuation = fc.constantFrom(
  '',
  ...'()[]{},:=*.-\'"\n',
  '**',
  ' for ',
  ' in ',
  ' if ',
  ' not ',
);

async function expectConfigOrClearError(path: string, options: LoadConfigOptions) {
  const outcome = await loadConfig(path, options).catch((error: unknown) => error);
  if (outcome instanceof Error && !(outcome instanceof LimpidError)) {
    throw outcome;
  }
  expect(outcome instanceof LimpidError || isRecord((outcome as { config: unknown }).config)).toBe(
    true,
  );
}

it('meets a damaged file with a config or a clear error', async () => {
  const folder = scratchFolder();
  cpSync(INPUTS, join(folder, 'inputs'), { recursive: true });
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.oneof(anyToken, punctuation)), {
    minLength: 1,
    maxLength: 2,
  });

  const property = fc.asyncProperty(fc.constantFrom(...samples), edits, async (sample, changes) => {
    const tokens = [...sample.tokens];
    changes.forEach(([at, removed, token]) => tokens.splice(at % tokens.length, removed, token));

    const path = join(folder, 'inputs', `damaged${extname(sample.name)}`);
    writeFileSync(path, tokens.join(''));
    await expectConfigOrClearError(path, { raw: true });
  });
  await fc.assert(property, { numRuns: RUNS });
});

it('meets any override with a config or a clear error', async () => {
  const keys = fc.array(
    fc.constantFrom('train', 'optim_g', 'betas', '0', '-1', '_delete_', '__proto__', ''),
  );
  const value = fc.array(fc.oneof(anyToken, punctuation)).map((tokens) => tokens.join(''));

  const property = fc.asyncProperty(keys, value, async (path, text) => {
    const file = join(INPUTS, '13-options.yml');
    await expectConfigOrClearError(file, { raw: true, overrides: [`${path.join('.')}=${text}`] });
    await expectConfigOrClearError(file, { raw: true, forceYml: [`${path.join(':')}=[${text}`] });
  });
  await fc.assert(property, { numRuns: RUNS / 4 });
});
