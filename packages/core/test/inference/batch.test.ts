import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import { describe, expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { planBatch, runBatch } from '../../src/inference/index.js';

const PNG = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');

/** A folder of empty files, or of `[name, content]`, and a planner that works inside it. */
function tree(...files) {
  const root = scratchFolder();
  for (const [name, content = ''] of files.map((file) => [file].flat())) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  const plan = (inputs, output?, format?) =>
    planBatch(
      inputs.map((input) => join(root, input)),
      { output: output && join(root, output), suffix: '-x4', format },
    );
  const outputs = async (inputs, output?, format?) =>
    (await plan(inputs, output, format)).jobs.map((job) => relative(root, job.output));
  return { root, plan, outputs };
}

describe('planning', () => {
  test.each([
    [['a.JPG'], undefined, ['a-x4.JPG']],
    [['a.JPG'], 'b.png', ['b.png']],
    [['a.JPG'], 'out', ['out/a.JPG']],
    [['a.JPG'], 'v1.2', ['v1.2/a.JPG']],
    [['a.JPG'], 'out.png/', ['out.png/a.JPG']],
    [['scan[1].png'], undefined, ['scan[1]-x4.png']],
    [['in'], undefined, ['in-x4/2.png', 'in-x4/10.png', 'in-x4/été/猫.webp']],
    [['in'], 'out', ['out/2.png', 'out/10.png', 'out/été/猫.webp']],
    [['in/été', 'a.JPG', 'a.JPG'], 'out', ['out/été/猫.webp', 'out/a.JPG']],
    [['in/**/*.webp'], 'out', ['out/été/猫.webp']],
    [['in/*.png'], undefined, ['in/2-x4.png', 'in/10-x4.png']],
  ])('%j to %s', async (inputs, output, expected) => {
    const { outputs } = tree(
      'a.JPG',
      'scan[1].png',
      'in/10.png',
      'in/2.png',
      'in/été/猫.webp',
      'in/._2.png',
      'in/notes.txt',
    );
    expect(await outputs(inputs, output)).toEqual(expected);
  });

  test('content decides the format, and a camera raw file is left out', async () => {
    const { outputs } = tree(['in/a.jpg', PNG], ['in/b', PNG], ['in/c.nef', 'II*\0']);
    expect(await outputs(['in'], 'out')).toEqual(['out/a.png', 'out/b.png']);
  });

  test('names that one format would merge stay apart', async () => {
    const { outputs } = tree('in/a.jpg', 'in/a.png', 'in/b.jpg');
    expect(await outputs(['in'], 'out', 'png')).toEqual([
      'out/a.jpg.png',
      'out/a.png',
      'out/b.png',
    ]);
  });

  test('earlier results are not taken as inputs', async () => {
    const { outputs } = tree('in/a.png', 'in/a-x4.png', 'in/out/a.png');
    expect(await outputs(['in/*.png'])).toEqual(['in/a-x4.png']);
    expect(await outputs(['in'], 'in/out')).toEqual(['in/out/a-x4.png', 'in/out/a.png']);
  });

  test('links are followed, but not round a loop', async () => {
    const { root, outputs } = tree('in/a.png', 'elsewhere/b.png');
    symlinkSync(join(root, 'in'), join(root, 'in/loop'));
    symlinkSync(join(root, 'elsewhere'), join(root, 'in/more'));
    expect(await outputs(['in'], 'out')).toEqual(['out/a.png', 'out/more/b.png']);
  });

  test.each([
    [['a/1.png', 'b/1.png'], 'out', undefined, /would both be written to/],
    [['a/1.png', 'b/1.png'], 'out.png', undefined, /need a folder/],
    [['a/1.png'], 'out.psd', undefined, /does not end in an image extension/],
    [['a/1.png'], 'out.png', 'jpeg', /named as png, but the format asked for is jpeg/],
    [['a/2.png'], 'out', undefined, /2\.png: no such file/],
    [['a/*.jpg'], 'out', undefined, /no file matches/],
    [['texts'], 'out', undefined, /there is no image in/],
  ])('%j to %s is refused before any work', async (inputs, output, format, message) => {
    const { plan } = tree('a/1.png', 'b/1.png', 'texts/a.txt');
    await expect(plan(inputs, output, format)).rejects.toThrow(message);
  });
});

describe('running', () => {
  const succeed = async () => ({});

  test('an output that exists is skipped in a batch, and an error alone', async () => {
    const { plan } = tree('in/a.png', 'in/b.png', 'out/a.png');
    const batch = await plan(['in'], 'out');
    expect(await runBatch(batch, {}, succeed)).toMatchObject({
      skipped: [batch.jobs[0]],
      written: [batch.jobs[1]],
    });
    expect((await runBatch(batch, { overwrite: true }, succeed)).written).toEqual(batch.jobs);
    await expect(runBatch(await plan(['in/a.png'], 'out'), {}, succeed)).rejects.toThrow(
      /--overwrite/,
    );
  });

  test("a user's mistake is listed, and a bug stops the batch", async () => {
    const batch = await tree('in/a.png', 'in/b.png').plan(['in'], 'out');
    const failFirst = (error) => async (_, index) => (index === 0 ? Promise.reject(error) : {});

    const { written, failed } = await runBatch(batch, {}, failFirst(new LimpidError('too big')));
    expect(written).toEqual([batch.jobs[1]]);
    expect(failed[0].error).toMatch(/a\.png: too big$/);
    await expect(runBatch(batch, {}, failFirst(new TypeError('bug')))).rejects.toThrow('bug');
  });
});
