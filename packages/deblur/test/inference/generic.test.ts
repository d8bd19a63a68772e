import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { VggFeatures } from '@limpid/core/backbones';
import { withoutInitialisation } from '@limpid/core/nn';
import { writeCheckpoint } from '@limpid/fileio/checkpoint';
import { liveTensors } from '@limpid/ops';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';

import { saveFeatureWeights } from '#test-support/feature-weights';
import { noise, paint } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { Image } from '../../src/index.js';
import { planTiles } from '../../src/optimisation/generic/tiles.js';
import { SearchRunner } from '../../src/optimisation/search.js';
import { openDeblurrer, photo, psnr, saveTinyWizard, smear, TINY_PRIORS } from './scenes.js';

const method = 'kernel-space';

test('the bundled kernel space deblurs a photo with no VGG, and leaves no tensor behind', async () => {
  const deblurrer = await openDeblurrer({ method });
  const sharp = await photo('astronaut', 40, 150, 128);
  const blurry = smear(sharp, 9);

  const before = liveTensors();
  const result = await deblurrer.run(blurry);
  expect(psnr(result, sharp) - psnr(blurry, sharp)).toBeGreaterThan(0.5);
  expect(liveTensors()).toBe(before);
});

test('a blur that the kernel space cannot express does not make the photo worse', async () => {
  const deblurrer = await openDeblurrer({ method });
  const sharp = await photo('chelsea', 80, 140, 96);
  const [across, down] = [smear(sharp, 13), smear(sharp, 13, [0, 1])];
  const crossed = across.data.map((value, index) => Math.round((value + down.data[index]) / 2));
  const blurry = new Image({ ...sharp, data: crossed });

  expect(psnr(await deblurrer.run(blurry), sharp)).toBeGreaterThan(psnr(blurry, sharp) - 0.1);
});

test.each([{ method }, {}])(
  'with %o, a lone pixel keeps its colour, alpha and depth',
  async (options) => {
    const deblurrer = await openDeblurrer(options);
    const input = new Image(
      paint(1, 1, 2, (_x, _y, channel) => [30000, 1234][channel], Uint16Array),
    );
    const result = await deblurrer.run(input);

    expect(result).toMatchObject({ width: 1, height: 1, channels: 2, depth: 16 });
    expect(Math.abs(result.data[0] - 30000)).toBeLessThan(650);
    expect(result.data[1]).toBe(1234);
  },
);

test('tiles cover any image, and each fades in only over what came before it', () => {
  const side = fc.integer({ min: 1, max: 2000 });
  fc.assert(
    fc.property(side, side, (width, largest) => {
      let covered = 0;
      for (const tile of planTiles({ width, height: 1 }, { width: largest, height: 1 }, 64)) {
        expect(tile.left).toBeLessThanOrEqual(covered);
        expect(tile.width).toBeLessThanOrEqual(Math.max(largest, 64));
        expect(tile.shareAt(0, covered - tile.left)).toBe(1);
        covered = tile.left + tile.width;
      }
      expect(covered).toBe(Math.max(width, 64));
    }),
  );
});

test('stopping keeps the tiles that are done, and the preview shows the same', async () => {
  const deblurrer = await openDeblurrer({ method });
  const blurry = smear(await photo('astronaut', 60, 120, 64, 128), 7);
  const [stopping, previews] = [new AbortController(), []];

  const result = await deblurrer.run(blurry, {
    tile: 80,
    stop: stopping.signal,
    previewInterval: 1e-9,
    onPreview(image) {
      previews.push(image);
      stopping.abort();
    },
  });
  const row = (image, from, to) => image.data.subarray(from * 3, to * 3);
  expect(row(result, 0, 80)).not.toEqual(row(blurry, 0, 80));
  expect(row(result, 80, 128)).toEqual(row(blurry, 80, 128));
  expect(previews.map(({ data }) => data)).toEqual([result.data]);
});

test('a time limit spreads the steps that it has time for over the whole search', async () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => vi.restoreAllMocks());
  const [taken, progress] = [[], []];
  const search = {
    async step(index) {
      taken.push(index);
      now += 1000;
    },
    picture: vi.fn(),
    dispose: vi.fn(),
  };

  const options = { timeLimit: 4, onProgress: ({ done }) => progress.push(done) };
  const runner = new SearchRunner(200, options, vi.fn());
  await runner.run(100, () => search, vi.fn());
  await runner.run(100, () => search, vi.fn());
  expect(taken).toEqual([0, 50, 0, 50]);
  expect(progress.at(-1)).toBe(200);
  expect(search.picture).toHaveBeenLastCalledWith(false);
});

test('the deep priors fit a photo of an odd size, and a seed repeats the result', async () => {
  const options = { ...TINY_PRIORS, num_warmup_iters: 6, num_iters: 4, x_lr: 0.06 };
  const deblurrer = await openDeblurrer({ method, options });
  const input = new Image(paint(67, 9, 3, (_x, _y, channel) => [200, 60, 90][channel]));
  const grey = new Image(paint(67, 9, 3, () => 128));

  const before = liveTensors();
  const [first, again] = await Promise.all([1, 1].map((seed) => deblurrer.run(input, { seed })));
  expect(psnr(first, input)).toBeGreaterThan(psnr(grey, input) + 3);
  expect(first.data).not.toEqual(input.data);
  expect(again.data).toEqual(first.data);
  expect(liveTensors()).toBe(before);
});

test('stopped while the deep prior is still worse than the photo, the result is the photo', async () => {
  const options = { ...TINY_PRIORS, num_warmup_iters: 1 };
  const deblurrer = await openDeblurrer({ method, options });
  const [input, stopping] = [await photo('coffee', 100, 200, 64), new AbortController()];
  const onProgress = ({ done }) => done === 4 && stopping.abort();

  const result = await deblurrer.run(input, { stop: stopping.signal, onProgress });
  expect(result.data).toEqual(input.data);
});

async function saveCode(shape, value) {
  const path = join(scratchFolder(), 'kernel.pth');
  const data = new Float32Array(shape.reduce((a, b) => a * b)).fill(value);
  await writeCheckpoint(path, new Map([['tensor', { dtype: 'float32', shape, data }]]));
  return path;
}

test("the original's option file runs the released layout, with VGG and the stored code", async () => {
  const folder = scratchFolder();
  const [options, model] = [join(folder, 'default.yml'), await saveTinyWizard()];
  const vgg19 = await saveFeatureWeights(
    folder,
    withoutInitialisation(() => new VggFeatures('vgg19', ['relu5_1'])),
  );
  writeFileSync(
    options,
    [
      'num_iters: 2',
      'num_warmup_iters: 1',
      'x_lr: !!float 5e-4',
      'img_size: &SIZE [256, 256]',
      `warmup_k_path: ${await saveCode([1, 16, 2, 2], -2)}`,
      'ImageDIP: { input_nc: 8, output_nc: 3, nf: 64, width: 4 }',
      'KernelDIP: { nf: 2, n_blocks: 1, padding_type: reflect, kernel_dim: 16, norm: none }',
      `KernelWizard: { pretrained: ${model}, front_RBs: 1, img_size: *SIZE, use_vae: false }`,
    ].join('\n'),
  );

  const [onNotice, onProgress] = [vi.fn(), vi.fn()];
  const deblurrer = await openDeblurrer({ method, options, vgg19, onNotice });
  const result = await deblurrer.run(new Image(noise(20, 30, 3)), { onProgress });
  expect(result).toMatchObject({ width: 20, height: 30 });
  expect(onProgress).toHaveBeenLastCalledWith({ done: 4, total: 4 });
  expect(onNotice.mock.calls).toEqual([
    [`${options}: these options have no effect here: ImageDIP.nf`],
  ]);
});

test('a stored code is where the search starts, and one of another model is refused', async () => {
  const input = smear(await photo('astronaut', 60, 160, 64), 5);
  const results = [];
  for (const value of [1, -1]) {
    const deblurrer = await openDeblurrer({
      method,
      warmUpCode: await saveCode([1, 24, 2, 2], value),
    });
    results.push((await deblurrer.run(input, { steps: 1 })).data);
  }
  expect(results[0]).not.toEqual(results[1]);

  const before = liveTensors();
  const warmUpCode = await saveCode([1, 512, 2, 2], 0);
  await expect(openDeblurrer({ method, warmUpCode })).rejects.toThrow(
    'one tensor of [1, 24, rows, columns]',
  );
  expect(liveTensors()).toBe(before);
});

test.each([
  [{ method: 'wiener' }, {}, 'the method must be'],
  [{ model: 'limpid-blur-kernels' }, {}, 'Set the method (--method) to kernel-space'],
  [{ method, model: 'limpid-deblur' }, {}, 'is no kernel space'],
  [{ prior: 'deep' }, {}, '"prior" is for the methods that optimise'],
  [{}, { timeLimit: 5 }, '"timeLimit" is for the methods that optimise'],
  [{ method }, { selfEnsemble: true }, '"selfEnsemble" is for the feed-forward method'],
  [{ method }, { steps: 0 }, 'steps must be a whole number'],
  [{ method, mapping: 'a.pt' }, {}, '"mapping" is for the domain method'],
  [{ method, prior: 'sparse', loss: 'pixel' }, {}, '"loss" is for the deep prior'],
  [{ method, options: { num_iter: 3 } }, {}, 'Did you mean "num_iters"?'],
  [{ method, options: { KernelDIP: { kernel_dim: 512 } } }, {}, 'has codes of 24'],
  [{ method, vgg19: 'absent.pth' }, {}, 'The pixel loss (--loss pixel) needs no VGG'],
])('%o with %o is refused', async (options, runOptions, message) => {
  const run = async () => (await openDeblurrer(options)).run(new Image(noise(2, 2, 3)), runOptions);
  await expect(run()).rejects.toThrow(message);
});

test('a search rejects when its signal aborts or its model is disposed of', async () => {
  const before = liveTensors();
  const deblurrer = await openDeblurrer({ method });
  const input = new Image(noise(8, 8, 3));

  await expect(deblurrer.run(input, { signal: AbortSignal.abort() })).rejects.toThrow('aborted');
  const onProgress = ({ done }) => done === 1 && deblurrer.dispose();
  await expect(deblurrer.run(input, { onProgress })).rejects.toThrow('has been disposed of');
  expect(liveTensors()).toBe(before);
});
