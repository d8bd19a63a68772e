import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

import { expect, onTestFinished, test, vi } from 'vitest';

import { LIMPID } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

import { blurCommand } from '../../src/commands/blur.js';
import { deblurCommand } from '../../src/commands/deblur.js';
import { readImage } from '../../src/index.js';
import { photo, psnr, saveTinyWizard, smear } from './scenes.js';

/** Runs commands in this process. `@name` is a path in a scratch folder, which holds a pair. */
async function setUp() {
  const folder = scratchFolder();
  const at = (name) => join(folder, name);
  const sharp = await photo('astronaut', 40, 150, 96);
  const blurry = smear(sharp, 7);
  await Promise.all([sharp.save(at('sharp/a.png')), blurry.save(at('blurry/a.png'))]);

  const printed = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => vi.restoreAllMocks());
  const run = (declare) => async (line) => {
    const args = line.split(' ').map((word) => (word[0] === '@' ? at(word.slice(1)) : word));
    await declare({ tasks: [] }).parseAsync([...args, '--threads', '1', '--json'], {
      from: 'user',
    });
    return JSON.parse(printed.mock.lastCall[0]);
  };
  return { at, sharp, blurry, deblur: run(deblurCommand), blur: run(blurCommand) };
}

test('limpid deblur sharpens a folder, and leaves an output that exists', async () => {
  const { at, sharp, blurry, deblur } = await setUp();
  const { written } = await deblur('@blurry -o @out');
  expect(written).toMatchObject([{ output: at('out/a.png'), width: 96, height: 96 }]);
  expect(psnr(await readImage(at('out/a.png')), sharp)).toBeGreaterThan(psnr(blurry, sharp) + 1);
  await expect(deblur('@blurry/a.png -o @out/a.png')).rejects.toThrow('Pass --overwrite');
});

test('a preview may not replace an input or another file', async () => {
  const { deblur } = await setUp();
  const start = '@blurry/a.png -o @out.png --method kernel-space';
  await expect(deblur(`${start} --preview @blurry/a.png --overwrite`)).rejects.toThrow(
    'also an input',
  );
  await expect(deblur(`${start} --preview @sharp/a.png`)).rejects.toThrow('Pass --overwrite');
  await expect(deblur(`${start} --preview-interval 1`)).rejects.toThrow('without --preview');
});

test('Ctrl-C saves the best result so far, and exits as interrupted', async () => {
  const { at, sharp, blurry } = await setUp();
  const flags = '--method kernel-space --steps 1000000 --preview-interval 0.001 --threads 1';
  const files = [at('blurry/a.png'), '-o', at('out.png'), '--preview', at('now.png')];
  const child = spawn(process.execPath, [LIMPID, 'deblur', ...files, ...flags.split(' ')]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let printed = '';
  child.stdout.on('data', (text) => (printed += text));
  const closed = once(child, 'close');

  await vi.waitUntil(() => existsSync(at('now.png')) || child.exitCode !== null, 100_000);
  child.kill('SIGINT');
  expect((await closed)[0]).toBe(130);
  expect(printed).toContain('interrupted: at 0%');
  expect(psnr(await readImage(at('out.png')), sharp)).toBeGreaterThan(psnr(blurry, sharp));
});

test('limpid blur transfers, samples and augments', async () => {
  const { at, sharp, blurry, blur } = await setUp();
  await blur('transfer @sharp/a.png --sharp @sharp/a.png --blurry @blurry/a.png');
  const moved = await readImage(at('sharp/a-blurred.png'));
  expect(psnr(moved, blurry)).toBeGreaterThan(psnr(sharp, blurry) + 3);

  await blur('sample @sharp/a.png -o @samples -n 2');
  expect(readdirSync(at('samples'))).toEqual(['blur000.png', 'blur001.png']);
  await expect(blur('sample @sharp/a.png -o @samples')).rejects.toThrow('blur000.png exists');

  const pairs = '--sharp @blurry --blurry @blurry --targets @samples';
  expect(await blur(`augment ${pairs} -o @set -n 1 --size 40x30`)).toMatchObject({ count: 1 });
  expect(await readImage(at('set/blur/000/00000000.png'))).toMatchObject({ width: 40, height: 30 });
});

test('limpid blur sample writes nothing with weights that have no VAE', async () => {
  const { at, blur } = await setUp();
  const line = `sample @sharp/a.png -o @samples --model ${await saveTinyWizard()}`;
  await expect(blur(line)).rejects.toThrow('was trained without the VAE');
  expect(existsSync(at('samples'))).toBe(false);
});
