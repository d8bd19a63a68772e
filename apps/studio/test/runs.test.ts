import { appendFileSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import fc from 'fast-check';
import { expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { rawRequest } from '#test-support/raw-request';
import { writeFiles } from '#test-support/write-files';

import { RunLog } from '../src/server/run-log.js';
import { ownStudio } from './studio-client.js';

const FIXTURE = readFileSync(testData('training/log-v1.jsonl'), 'utf8');
const line = (step, loss) => `${JSON.stringify({ mode: 'train', step, values: { loss } })}\n`;
const folderOf = (files) => dirname(writeFiles({ 'notes.txt': '', ...files }));

function logOf(text) {
  const path = writeFiles({ 'log.jsonl': text });
  return { path, log: new RunLog(path, 'log.jsonl') };
}

test('work dirs are listed, the latest first, with their curves and pictures', async () => {
  const runs = folderOf({
    'old/log.jsonl': line(1, 2),
    'sr/né #1/log.jsonl': FIXTURE,
    'sr/né #1/resolved-config.json': '{ "train_cfg": { "max_iters": 30 } }',
    'sr/né #1/images/val/3/line0.png': 'picture',
  });
  utimesSync(join(runs, 'old/log.jsonl'), 0, 0);
  const studio = await ownStudio({ runs });

  const listed = (await studio.get('/runs')).runs;
  expect(listed.map(({ name }) => name)).toEqual(['sr/né #1', 'old']);

  const run = await studio.get(`/runs/${listed[0].id}`);
  expect(run).toMatchObject({ ...listed[0], step: 3, totalSteps: 30, skippedLines: 0 });
  expect(run.curves).toContainEqual({
    mode: 'train',
    name: 'lr',
    steps: [2, 3],
    values: [0.05, 0.05],
  });
  expect(run.curves).toContainEqual({
    mode: 'val',
    name: 'MAE',
    steps: [3],
    values: [0.17475160211324692],
  });
  expect(run.images).toMatchObject([
    { step: 3, name: 'line0' },
    { step: 3, name: 'line1' },
  ]);
  expect(String(await studio.bytes(run.images[0].url))).toBe('picture');
  expect((await studio.send('GET', run.images[1].url)).status).toBe(404);
});

test("nothing is served but a run's own pictures", async () => {
  const parent = folderOf({
    'outside/log.jsonl': FIXTURE,
    'outside/private.png': 'private',
    'runs/a/log.jsonl': FIXTURE,
    'runs/a/beside.png': 'private',
    'runs/a/images/page.html': 'private',
    'runs/b/log.jsonl': FIXTURE,
  });
  symlinkSync(join(parent, 'outside'), join(parent, 'runs/linked'));
  symlinkSync(join(parent, 'outside'), join(parent, 'runs/b/images'));
  const studio = await ownStudio({ runs: join(parent, 'runs') });
  const statusOf = async (run, rest = '') =>
    (await rawRequest(studio.url, `/api/runs/${Buffer.from(run).toString('base64url')}${rest}`))
      .status;

  expect((await studio.get('/runs')).runs).toHaveLength(2);
  expect(await statusOf('../outside')).toBe(403);
  expect(await statusOf('linked')).toBe(403);
  expect(await statusOf('a', '/images/..%2Fbeside.png')).toBe(403);
  expect(await statusOf('a', '/images/page.html')).toBe(404);
  expect(await statusOf('b', '/images/private.png')).toBe(403);
});

test('a log that is read as it grows, cut at any bytes, adds up to the same', async () => {
  const bytes = Buffer.from(FIXTURE.replaceAll('line', 'строка'));
  const whole = await logOf(bytes).log.read();

  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(bytes.length), { maxLength: 4 }), async (cuts) => {
      const { path, log } = logOf('');
      for (const end of cuts.sort((a, b) => a - b)) {
        writeFileSync(path, bytes.subarray(0, end));
        await log.read();
      }
      writeFileSync(path, bytes);
      expect(await log.read()).toEqual(whole);
    }),
    { numRuns: 20 },
  );
});

test('a byte-order mark, CRLF and blank lines change nothing', async () => {
  const saved = `\uFEFF${FIXTURE.replaceAll('\n', ' \r\n\r\n')}`;
  expect(await logOf(saved).log.read()).toEqual(await logOf(FIXTURE).log.read());
});

test('a resumed run replaces the steps that it took back', async () => {
  const { path, log } = logOf(line(1, 9) + line(2, 8));
  await log.read();
  writeFileSync(path, line(1, 9) + line(2, 7) + line(3, 6));
  expect((await log.read()).curves).toMatchObject([{ steps: [1, 2, 3], values: [9, 7, 6] }]);
});

test('a value that is not finite is a gap, a broken line is counted, and a later format is refused', async () => {
  const { path, log } = logOf(`${line(1, 'NaN')}{"mode":\n${line(2, 5)}`);
  expect(await log.read()).toMatchObject({ skippedLines: 1, curves: [{ values: [null, 5] }] });

  appendFileSync(path, '{"format":"limpid-log","version":2}\n');
  await expect(log.read()).rejects.toThrow(/version 2 of the log format/);
});

test('a long curve becomes the means of neighbours, up to its last step', async () => {
  const { log } = logOf(Array.from({ length: 4001 }, (_, at) => line(at + 1, at + 1)).join(''));
  const [{ steps, values }] = (await log.read()).curves;
  expect(steps).toHaveLength(1001);
  expect([steps.slice(0, 2), values.slice(0, 2)]).toEqual([
    [4, 8],
    [2.5, 6.5],
  ]);
  expect([steps.at(-1), values.at(-1)]).toEqual([4001, 4001]);
});
