import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { AlexNetFeatures } from '@limpid/core/backbones';
import { Image } from '@limpid/fileio/image';
import { useBackend } from '@limpid/ops';
import { expect, test } from 'vitest';

import { saveCoordinateImage } from '#test-support/coordinate-image';
import { saveFeatureWeights } from '#test-support/feature-weights';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

/** Files are [path, blue, side]. A difference of 10 in blue alone is 32.90 dB. */
async function metricsOver(files) {
  const cwd = scratchFolder();
  for (const [path, mark, side = 24] of files) {
    await saveCoordinateImage(join(cwd, path), side, side, { mark });
  }
  const env = { ...process.env, LIMPID_OFFLINE: '1', LIMPID_CACHE: join(cwd, 'cache') };
  return Object.assign((...args) => runLimpid(['metrics', ...args], { cwd, env }), { cwd });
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
  expect(metrics('out', 'gt/a.png').stderr).toContain('Give only files or only folders');
});

const saveGrey = (path, width, levels) =>
  new Image({
    width,
    height: levels.length / width,
    channels: 1,
    data: Uint8Array.from(levels),
  }).save(path);

test('prints the metrics asked for in their order, and names a flag that none of them uses', async () => {
  const metrics = await metricsOver([
    ['a.png', 0],
    ['b.png', 153],
  ]);
  const { stdout, stderr } = metrics('a.png', 'b.png', '-m', 'MSE,mae', '--vgg16', 'v.pth');

  expect(stdout).toMatch(/^image +MSE +MAE\na\.png +0\.120000 +0\.20000\n$/);
  expect(stderr).toBe('Not used by mse, mae: --vgg16.\n');
  expect(metrics('a.png', 'b.png', '-m', 'psnr,fid').stderr).toContain('No metric is called "fid"');
});

test('scores a folder with NIQE where there is no ground truth', async () => {
  const metrics = await metricsOver([]);
  const noise = Array.from({ length: 192 * 96 }, (_, i) => (i * i) % 251);
  await saveGrey(join(metrics.cwd, 'out/a.png'), 192, noise);

  expect(metrics('out', '--csv').stdout).toMatch(/^image,niqe\na,\d+\.\d+\n$/);
  expect(metrics('out', '-m', 'niqe,ssim').stderr).toContain('compute ssim without a ground truth');
});

test('scores mattes where there are trimaps', async () => {
  const metrics = await metricsOver([]);
  await saveGrey(join(metrics.cwd, 'out/a.png'), 4, [0, 51, 204, 255]);
  await saveGrey(join(metrics.cwd, 'gt/a.png'), 4, [0, 102, 204, 255]);
  await saveGrey(join(metrics.cwd, 'trimaps/a.png'), 4, [0, 128, 128, 255]);
  const { mean } = JSON.parse(metrics('out', 'gt', '--trimap', 'trimaps', '--json').stdout);

  expect(Object.keys(mean)).toEqual(['sad', 'matting-mse', 'gradient', 'connectivity']);
  expect(mean['matting-mse']).toBeCloseTo(0.02, 10);
  expect(metrics('out', 'gt', '-m', 'sad').stderr).toContain('Give it with --trimap');
});

test('scores with the feature weights given, and otherwise says what to fetch', async () => {
  const metrics = await metricsOver([['a.png', 0, 32]]);
  await useBackend();
  const file = await saveFeatureWeights(metrics.cwd, new AlexNetFeatures(['relu5']));

  expect(metrics('a.png', 'a.png', '-m', 'lpips', '--alexnet', file, '--csv').stdout).toBe(
    'image,lpips\na.png,0\n',
  );
  expect(metrics('a.png', 'a.png', '-m', 'dists')).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/pretrained vgg16 weights.*Download \S+vgg16-397923af\.pth/),
  });
});
