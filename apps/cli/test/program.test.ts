import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

import { expect, test } from 'vitest';

import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

const COMMANDS = [
  'upscale',
  'flow',
  'studio',
  'annotate',
  'train',
  'test',
  'config',
  'dataset',
  'metrics',
  'inspect',
  'convert',
  'models',
  'doctor',
];

test('--help lists every command and loads no heavy library', () => {
  const folder = scratchFolder();
  const [hooks, register, log] = ['hooks.mjs', 'register.mjs', 'loaded.txt'].map((name) =>
    join(folder, name),
  );
  writeFileSync(
    hooks,
    `import { appendFileSync } from 'node:fs';
     export function load(url, context, next) {
       appendFileSync(${JSON.stringify(log)}, url + '\\n');
       return next(url, context);
     }`,
  );
  writeFileSync(
    register,
    `(await import('node:module')).register('./hooks.mjs', import.meta.url);`,
  );

  const { status, stdout } = runLimpid(['--help'], {
    env: { NODE_OPTIONS: `--import=${pathToFileURL(register)}` },
  });

  expect(status).toBe(0);
  COMMANDS.forEach((command) => expect(stdout).toContain(`\n  ${command} `));
  const libraries = new Set(readFileSync(log, 'utf8').match(/(?<=node_modules\/)[^/]+/g));
  expect([...libraries].sort()).toEqual(['commander', 'fastest-levenshtein']);
});

test('a misspelt command gets a suggestion', () => {
  expect(runLimpid(['upscal'])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('Did you mean upscale?'),
  });
});

test('doctor reports each backend and image format from a real trial', () => {
  const { status, stdout } = runLimpid(['doctor', '--json']);
  const { node, backends, imageFormats } = JSON.parse(stdout);

  expect(status).toBe(0);
  expect(node).toBe(process.version);
  expect(backends.native).toEqual({
    works: true,
    device: expect.any(String),
    threads: expect.any(Number),
  });
  expect(backends.wasm).toMatchObject({ works: true, threads: 1 });
  expect(imageFormats).toMatchObject({
    png: { works: true },
    avif: { works: true },
    bmp: { works: true },
  });
});
