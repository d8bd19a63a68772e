import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { imresize } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { components as engine, createDataLoader } from '@limpid/engine/data';
import { createLmdb } from '@limpid/fileio/storage';
import { psnr } from '@limpid/metrics';
import { describe, expect, onTestFinished, test } from 'vitest';

import { saveCoordinateImage } from '#test-support/coordinate-image';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { components } from '../../src/training/index.js';

const registry = new Registry([...engine, ...components]);
const modules = [new URL('../../dist/training/index.js', import.meta.url).href];

async function open(dataset, options = {}) {
  const config = { dataset, sampler: { type: 'InfiniteSampler', shuffle: false }, ...options };
  const loader = await createDataLoader(config, {
    registry,
    modules,
    seed: 0,
    path: 'train_dataloader',
  });
  onTestFinished(() => loader.close());
  return loader;
}

async function draw(dataset, count, options) {
  const samples = [];
  for await (const batch of (await open(dataset, options)).batches(0, count)) {
    samples.push(...batch);
  }
  return samples;
}

/** Two pairs at scale 2, whose ground truth is the input with each pixel repeated. */
async function pairedFolders() {
  const root = scratchFolder();
  for (const [mark, name] of ['a', 'b'].entries()) {
    await saveCoordinateImage(join(root, `gt/${name}.png`), 25, 20, { scale: 2, mark });
    await saveCoordinateImage(join(root, `lq/${name}x2.png`), 12, 10, { mark });
  }
  return root;
}

function expectAligned({ arrays: { img, gt } }) {
  const [height, width] = img.shape;
  const repeated = Uint8Array.from({ length: img.data.length * 4 }, (_, i) => {
    const [y, x] = [Math.floor(i / 3 / (2 * width)), Math.floor(i / 3) % (2 * width)];
    return img.data[((y >> 1) * width + (x >> 1)) * 3 + (i % 3)];
  });
  expect(gt).toEqual({ shape: [2 * height, 2 * width, 3], data: repeated });
}

/** The steps in a crop's coordinates to the right and downwards, which tell its symmetry. */
function symmetryOf({ arrays: { img } }) {
  return [3, img.shape[1] * 3]
    .flatMap((at) => [0, 1].map((c) => img.data[at + c] - img.data[c]))
    .join();
}

describe('PairedImageDataset', () => {
  const paired = (root, args) => ({
    type: 'PairedImageDataset',
    dataroot_gt: join(root, 'gt'),
    dataroot_lq: join(root, 'lq'),
    filename_tmpl: '{}x2',
    scale: 2,
    ...args,
  });

  test('crops the same place from both images, anywhere and in all eight symmetries', async () => {
    const samples = await draw(
      paired(await pairedFolders(), { gt_size: 16, use_hflip: true, use_rot: true }),
      60,
    );
    const columns = samples.flatMap(({ arrays }) => [
      ...arrays.img.data.filter((_, i) => i % 3 === 0),
    ]);

    samples.forEach(expectAligned);
    expect(samples[0].arrays.gt.shape).toEqual([16, 16, 3]);
    expect(new Set(samples.map(symmetryOf)).size).toBe(8);
    expect(new Set(columns).size).toBe(12);
  });

  test('normalises both images by mean and std', async () => {
    const root = await pairedFolders();
    const [plain] = await draw(paired(root), 1);
    const [{ arrays }] = await draw(paired(root, { mean: [0.5, 0, 1], std: [0.25] }), 1);

    for (const key of ['img', 'gt']) {
      const [red, green, blue] = plain.arrays[key].data.slice(-3);
      const expected = [red / 255 - 0.5, green / 255, blue / 255 - 1].map((value) => 4 * value);
      expect([...arrays[key].data.slice(-3)]).toEqual(
        expected.map((value) => expect.closeTo(value, 5)),
      );
    }
  });

  test('gives whole images for validation, with the spare pixel trimmed', async () => {
    const [sample] = await draw(
      paired(await pairedFolders(), { phase: 'val', gt_size: 8, color: 'y' }),
      1,
    );
    expect(sample.arrays.gt.shape).toEqual([20, 24, 1]);
    expect(sample.arrays.gt.data[0] * 255).toBeCloseTo(16, 4);
    expect(sample.meta).toMatchObject({ key: 'a', scale: 2, sample_idx: 0 });
  });

  test('follows a meta-info file', async () => {
    const root = await pairedFolders();
    writeFileSync(join(root, 'meta.txt'), 'b.png (20,25,3)\n');
    const samples = await draw(paired(root, { meta_info_file: join(root, 'meta.txt') }), 2);
    expect(samples.map(({ meta }) => meta.key)).toEqual(['b', 'b']);
  });

  test('reads LMDBs on worker threads as it reads folders', async () => {
    const root = await pairedFolders();
    const databases = { dataroot_gt: join(root, 'gt.lmdb'), dataroot_lq: join(root, 'lq.lmdb') };
    await createLmdb(join(root, 'gt'), databases.dataroot_gt);
    await createLmdb(join(root, 'lq'), databases.dataroot_lq, { dataFormat: 1 });

    const packed = await draw(
      paired(root, { ...databases, gt_size: 8, io_backend: { type: 'lmdb' } }),
      4,
      { num_workers: 2 },
    );
    const loose = await draw(paired(root, { gt_size: 8 }), 4);
    expect(packed.map(({ arrays }) => arrays)).toEqual(loose.map(({ arrays }) => arrays));
  });

  test('names faulty files before the first batch', async () => {
    const root = await pairedFolders();
    await expect(open(paired(root, { gt_size: 22 }))).rejects.toThrow(
      /too large for .*a\.png \(25×20\)/,
    );
    await expect(open(paired(root, { phase: 'train' }))).rejects.toThrow('training needs gt_size');

    await saveCoordinateImage(join(root, 'gt/c.png'), 30, 30);
    await expect(open(paired(root))).rejects.toThrow(
      /train_dataloader.dataset: 1 image .* no partner .*: c\.png/,
    );

    await saveCoordinateImage(join(root, 'lq/cx2.png'), 10, 10);
    await expect(open(paired(root))).rejects.toThrow(
      /1 of 3 pairs .* not 2 times .*c\.png \(30×30\) for .*cx2\.png \(10×10\)/,
    );

    writeFileSync(join(root, 'lq/cx2.png'), '<html>');
    await expect(open(paired(root))).rejects.toThrow(/train_dataloader: .*cx2\.png/);
  });

  test('SingleImageDataset gives inputs alone', async () => {
    const [{ arrays, meta }] = await draw(
      { type: 'SingleImageDataset', dataroot_lq: join(await pairedFolders(), 'lq') },
      1,
    );
    expect([Object.keys(arrays), arrays.img.shape, meta.key]).toEqual([
      ['img'],
      [10, 12, 3],
      'ax2',
    ]);
  });
});

describe('BasicImageDataset', () => {
  const keys = ['img', 'gt'];
  const load = (key, args) => ({
    type: 'LoadImageFromFile',
    key,
    color_type: 'color',
    channel_order: 'rgb',
    ...args,
  });
  const setScale = (scale) => ({ type: 'SetValues', dictionary: { scale } });
  const basic = (root, pipeline, args) => ({
    type: 'BasicImageDataset',
    metainfo: { dataset_type: 'div2k', task_name: 'sisr' },
    data_root: root,
    data_prefix: { img: 'lq', gt: 'gt' },
    filename_tmpl: { img: '{}x2' },
    pipeline,
    ...args,
  });

  test("runs MMagic's training pipeline", async () => {
    const pipeline = [
      load('img', { imdecode_backend: 'cv2' }),
      load('gt', { use_cache: true }),
      setScale(2),
      { type: 'PairedRandomCrop', gt_patch_size: 8 },
      { type: 'Flip', keys, flip_ratio: 0.5, direction: 'horizontal' },
      { type: 'Flip', keys, flip_ratio: 0.5, direction: 'vertical' },
      { type: 'RandomTransposeHW', keys, transpose_ratio: 0.5 },
      { type: 'PackInputs' },
    ];
    const samples = await draw(basic(await pairedFolders(), pipeline), 60);

    samples.forEach(expectAligned);
    expect(new Set(samples.map(symmetryOf)).size).toBe(8);
    expect(samples[1].meta).toMatchObject({
      key: 'b',
      task_name: 'sisr',
      ori_gt_shape: [20, 25, 3],
    });
  });

  test.each([{ scale: 0.5 }, { output_shape: [10, 12] }])(
    'makes the input from the ground truth by %o',
    async (size) => {
      const pipeline = [
        load('gt', { color_type: 'grayscale', save_original_img: true }),
        setScale(2),
        { type: 'ModCrop' },
        { type: 'CopyValues', src_keys: ['gt'], dst_keys: ['img'] },
        { type: 'MATLABLikeResize', keys: 'img', ...size },
        { type: 'PackInputs' },
      ];
      const only = { data_prefix: { gt: 'gt' }, filename_tmpl: {}, indices: [1] };
      const [{ arrays, meta }] = await draw(basic(await pairedFolders(), pipeline, only), 1);

      expect([meta.key, arrays.gt.shape]).toEqual(['b', [20, 24, 1]]);
      expect(arrays).toEqual({ gt: arrays.gt, img: imresize(arrays.gt, 0.5) });
    },
  );

  test('names the step and the file at fault before the first batch', async () => {
    const root = await pairedFolders();
    const cropped = (...steps) =>
      basic(root, [
        load('img'),
        load('gt'),
        ...steps,
        { type: 'PairedRandomCrop', gt_patch_size: 8 },
      ]);

    await expect(open(cropped(setScale(4)))).rejects.toThrow(
      /PairedRandomCrop on .*a\.png: .* not 4 times/,
    );
    await expect(open(cropped())).rejects.toThrow('SetValues');
    await expect(open(cropped({ type: 'Flip', keys: 'lq' }))).rejects.toThrow(
      'no array "lq" (it has img, gt)',
    );
    await expect(open(cropped({ type: 'Flop' }))).rejects.toThrow(
      /pipeline\[2\].*Did you mean "Flip"/,
    );

    await saveCoordinateImage(join(root, 'gt/c.png'), 30, 30);
    await saveCoordinateImage(join(root, 'lq/cx2.png'), 10, 10);
    await expect(open(cropped(setScale(2)))).rejects.toThrow(/not 2 times the input: .*c\.png/);
  });
});

describe('DownscaledPhotoDataset', () => {
  const photos = (args) => ({
    type: 'DownscaledPhotoDataset',
    folders: testData('photos'),
    scale: 4,
    ...args,
  });
  const augmented = { gt_size: 48, shrink: [1, 0.3], use_hflip: true, use_rot: true };

  test("an input is its ground truth's reduction, wherever it was cut", async () => {
    for (const { arrays } of await draw(photos(augmented), 24)) {
      // At a crop's edge the input has seen pixels beyond it. Halves may round either way.
      expect(psnr(arrays.img, imresize(arrays.gt, 1 / 4), { cropBorder: 2 })).toBeGreaterThan(60);
    }
  });

  test('without gt_size it gives whole photos, trimmed to the scale', async () => {
    const samples = await draw(photos({ shrink: [1, 0.5] }), 4);
    expect(samples.map(({ arrays }) => arrays.gt.shape.join())).toEqual([
      '512,512,3',
      '256,256,3',
      '300,448,3',
      '148,224,3',
    ]);
  });

  test('noise has the deviation asked for, and lower JPEG quality loses more', async () => {
    const input = async (args) => (await draw(photos(args), 2))[1].arrays.img;
    const clean = await input();

    expect(psnr(await input({ noise: { sigma: 5 } }), clean)).toBeCloseTo(
      20 * Math.log10(255 / 5),
      0,
    );
    const [low, high] = [
      await input({ jpeg: { quality: 30 } }),
      await input({ jpeg: { quality: 90 } }),
    ];
    expect(psnr(high, clean) - psnr(low, clean)).toBeGreaterThan(4);
  });

  test('each degradation has its own odds and range', async () => {
    const degraded = {
      jpeg: { prob: 0.25, quality: [60, 90], levels: 3 },
      noise: { prob: 0.75, sigma: [1, 2] },
    };
    const metas = (await draw(photos({ gt_size: 16, ...degraded }), 400)).map(({ meta }) => meta);
    const drawn = (key) => metas.map((meta) => meta[key]).filter(Boolean);

    expect(drawn('jpeg_quality').length / 400).toBeCloseTo(0.25, 1);
    expect(drawn('noise_sigma').length / 400).toBeCloseTo(0.75, 1);
    expect(new Set(drawn('jpeg_quality'))).toEqual(new Set([60, 75, 90]));
    expect(new Set(drawn('noise_sigma').map(Math.floor))).toEqual(new Set([1]));
  });

  test('samples do not depend on the cache or the threads', async () => {
    const dataset = photos({
      ...augmented,
      jpeg: { prob: 0.5, quality: [50, 90] },
      noise: { prob: 0.5, sigma: 3 },
    });
    expect(await draw({ ...dataset, cache_mb: 0.1 }, 12, { num_workers: 1 })).toEqual(
      await draw(dataset, 12),
    );
  });

  test('weighting by area draws a photo once for each crop that would tile it', async () => {
    // 512², 451 × 300 and 600 × 400 pixels hold 16, 8.3 and 14.6 crops of 128².
    expect((await open(photos({ gt_size: 128, weighting: 'area' }))).size).toBe(16 + 8 + 15);
  });

  test('says which photos are too small, and refuses when all are', async () => {
    const { size, notes } = await open(photos({ gt_size: 320 }));
    expect([size, notes]).toEqual([
      2,
      [expect.stringMatching(/1 of 3 photos .*chelsea\.png \(451×300\)/)],
    ]);
    await expect(open(photos({ gt_size: 600 }))).rejects.toThrow('has 600 pixels a side');
  });
});
