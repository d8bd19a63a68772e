// Starting with the real package is tested in tools/test/tensorflow-backend.integration.test.ts.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, it } from 'vitest';

import { ROOT } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

const PROGRAM = `
  import { useBackend } from '@limpid/ops';
  await useBackend('tensorflow').catch((error) => console.log(String(error)));
  console.log((await useBackend('wasm')).name);
`;

/** The error, and then the backend that starts after it. */
function startWith(modules: string) {
  const options = { cwd: ROOT, env: { ...process.env, NODE_PATH: modules }, input: PROGRAM };
  const { stdout } = spawnSync(process.execPath, ['--input-type=module'], options);
  return stdout.toString().trim().split('\n');
}

describe('the tensorflow backend', () => {
  it('says what to install when its package is missing', () => {
    expect(startWith(scratchFolder())).toEqual([
      expect.stringMatching(/^BackendError: .* `npm install @tensorflow\/tfjs-node-gpu@4\.22\.0`/),
      'wasm',
    ]);
  });

  it('says how to rebuild a GPU package that cannot load, and does not take the CPU one', () => {
    const modules = scratchFolder();
    const packages = { 'tfjs-node-gpu': 'throw new Error("no addon \\nmore")', 'tfjs-node': '' };
    for (const [name, source] of Object.entries(packages)) {
      mkdirSync(join(modules, '@tensorflow', name), { recursive: true });
      writeFileSync(join(modules, '@tensorflow', name, 'index.js'), source);
    }

    expect(startWith(modules)).toEqual([
      expect.stringMatching(
        /^BackendError: .*\(no addon\).* `npm rebuild @tensorflow\/tfjs-node-gpu/,
      ),
      'wasm',
    ]);
  });
});
