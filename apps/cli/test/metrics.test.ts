import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { saveCoordinateImage } from '#test-support/coordinate-image';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

/** Files are [path, blue, side]. A difference of 10 in blue alone is 32.90 dB. */
async function metricsOver(files) {
  const cwd = scratchFolder();
  for (const [path, mark, side = 24] of files) {
    await saveCoordinateImage(join(cwd, path), side, side, { mark });
  }
  return Object.assign((...args) => runLimpid(['metrics', ...args], { cwd }), { cwd });
}

test('scores two files, and spells out an infinite score in JSON', async () => {
  const metrics = await metricsOver([
    ['a.png', 10],
    ['b.png', 20],
  ]);
  expect(metrics('a.png', 'b.png').stdout).toMatch(
    /^image +PSNR \(dB\) +SSIM\na\.png +32\.90 +0\.\d{4}\n$/,
  );
  expect(JSON.parse(metrics('a.png', 'a.png', '--json').stdout).mean.psnr).toBe('Infinity');
});

test('pairs folders by relative path, whatever the extension and with a suffix', async () => {
  const metrics = await metricsOver([
    ['gt/a.bmp', 0],
    ['gt/sub/a.png', 0],
    ['out/a_x4.png', 1],
    ['out/sub/a_x4.png', 100],
  ]);
  const { mean, images } = JSON.parse(
    metrics('out', 'gt', '--suffix', '_x4', '-y', '--crop-border', '4', '--json').stdout,
  );

  expect(images.map(({ name }) => name)).toEqual(['a', 'sub/a']);
  expect(mean.psnr).toBeCloseTo(20 * Math.log10(255 / ((10 * 24.966) / 255)), 6);
});

test('keeps names as text in CSV', async () => {
  const metrics = await metricsOver([
    ['gt/=1,2.png', 0],
    ['out/=1,2.png', 10],
  ]);
  expect(metrics('out', 'gt', '--csv').stdout).toMatch(
    /^image,psnr,ssim\n"'=1,2",32\.90\d+,0\.\d+\n$/,
  );
});

test('names the files without a partner', async () => {
  const metrics = await metricsOver([
    ['gt/a.png', 0],
    ['gt/b.png', 0],
    ['out/a.png', 0],
  ]);
  for (const folders of [
    ['out', 'gt'],
    ['gt', 'out'],
  ]) {
    const stderr = expect.stringContaining('1 image in gt has no partner in out: b.png');
    expect(metrics(...folders)).toEqual({ status: 1, stdout: '', stderr });
  }
});

test('lists every pair that cannot be scored, and prints no mean', async () => {
  const metrics = await metricsOver([
    ['gt/a.png', 0],
    ['gt/b.png', 0],
    ['out/a.png', 0, 20],
  ]);
  writeFileSync(join(metrics.cwd, 'out/b.png'), 'not an image');
  const { status, stdout, stderr } = metrics('out', 'gt');

  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(
    /out.a\.png against gt.a\.png: the prediction is 20×20 but the ground truth is 24×24/,
  );
  expect(stderr).toMatch(/out.b\.png/);
  expect(metrics('out', 'gt/a.png').stderr).toContain('Give two files or two folders');
});
