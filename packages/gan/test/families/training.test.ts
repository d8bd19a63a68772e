import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Registry } from '@limpid/core/registry';
import { components as dataComponents, openDataset } from '@limpid/engine/data';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { Image } from '@limpid/fileio/image';
import { dump } from '@limpid/fileio/serialization';
import { liveTensors, Random, tensor, tidy, useBackend } from '@limpid/ops';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';

import { noise, paint, pixelAt } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { components } from '../../src/training/index.js';
import { ImagePool } from '../../src/training/translation/image-pool.js';
import { TOYS, toyRun } from './toy-runs.js';

beforeAll(() => useBackend('auto', { threads: 1 }));

// Iteration 5 is between two turns of a generator, and inside SinGAN's second stage.
test.each(Object.keys(TOYS))('%s resumes exactly, and frees its tensors', async (name) => {
  const toy = await TOYS[name]();
  const sections = { default_hooks: { checkpoint: { interval: 10 } } };
  const [whole, broken] = [toyRun(toy, sections), toyRun(toy, sections)];
  const live = liveTensors();
  await whole.train(10);

  const stop = new AbortController();
  const hooks = [{ afterTrainIter: ({ iter }) => iter === 5 && stop.abort(new Error('stop')) }];
  await expect(broken.train(10, { hooks, signal: stop.signal })).rejects.toThrow('stop');
  expect(readdirSync(broken.workDir)).toContain('iter_5.safetensors');
  await broken.train(10, { resume: true });

  const [a, b] = [whole, broken].map(({ workDir }) => join(workDir, 'iter_10.safetensors'));
  expect((await readCheckpoint(b)).tensors).toEqual((await readCheckpoint(a)).tensors);
  expect(readFileSync(broken.weights).equals(readFileSync(whole.weights))).toBe(true);
  expect(liveTensors()).toEqual(live);
});

test.each([
  ['sinGan', { num_scales: 4 }, "Set the dataset's num_scales to 4, or the model's to 2"],
  ['sinGan', { iters_per_scale: 1 }, 'Set max_iters to that, not to 10'],
  ['sinGan', { discriminator: { num_layers: 5 } }, 'patches of 11 pixels'],
  ['pix2pix', { generator: { num_down: 6, base_channels: 1 } }, 'multiples of 64'],
  ['pix2pix', { discriminator: { in_channels: 3 } }, 'is shown 6 channels'],
  ['pix2pix', { default_domain: 'drawing' }, 'must be one of reachable_domains'],
  ['cycleGan', { related_domains: ['A', 'A'] }, 'different names'],
  ['bigGan', { num_classes: 1 }, 'has the gt_label 1'],
])('%s refuses %j', async (name, change, message) => {
  const toy = await TOYS[name]();
  await expect(toyRun({ ...toy, model: { ...toy.model, ...change } }).train(10)).rejects.toThrow(
    message,
  );
});

test('a full image pool gives back each earlier image once, about half of the time', () => {
  const pool = new ImagePool(4);
  const random = new Random(0);
  const given = Array.from({ length: 200 }, (_, number) =>
    tidy(() => pool.call(tensor([number], [1, 1, 1, 1]), random).dataSync()[0]),
  );
  pool.dispose();

  const traded = given.filter((value, number) => value < number);
  expect(given.slice(0, 4)).toEqual([0, 1, 2, 3]);
  expect(new Set(traded).size).toBe(traded.length);
  expect(Math.abs(traded.length - 98)).toBeLessThan(25);
});

describe('datasets', () => {
  const registry = new Registry([...dataComponents, ...components]);
  const open = (config) => openDataset({ pipeline: [], ...config }, { registry });
  const metas = (dataset) =>
    Promise.all(
      Array.from({ length: dataset.length }, async (_, index) => {
        return (await dataset.sample(index, new Random(index))).meta;
      }),
    );

  async function folderOf(names, image = new Image(noise(4, 2, 3))) {
    const root = scratchFolder();
    await Promise.all(names.map((name) => image.save(join(root, name))));
    return root;
  }

  test("SinGAN's sizes are MMagic's, and the finest survives its PackInputs", async () => {
    const root = await folderOf(['a.png'], new Image(noise(64, 48, 3)));
    const dataset = await open({
      type: 'SinGANDataset',
      data_root: join(root, 'a.png'),
      min_size: 25,
      max_size: 300,
      scale_factor_init: 0.75,
      pipeline: [{ type: 'PackInputs', keys: ['real_scale0', 'input_sample'] }],
    });
    // ceil(log(25 / 48) / log(0.75)) + 1 = 4 steps, each of (25 / 48) ^ (1 / 4).
    const { arrays } = await dataset.sample(0, new Random(0));
    expect(Object.values(arrays).map(({ shape }) => shape.slice(0, 2))).toEqual([
      [25, 33],
      [29, 39],
      [35, 46],
      [41, 54],
      [48, 64],
    ]);
  });

  test('an unpaired test set goes through both folders in order', async () => {
    const data_root = await folderOf([
      'testA/a.png',
      'testA/b.png',
      'testB/1.png',
      'testB/2.png',
      'testB/3.png',
    ]);
    const found = await metas(
      await open({ type: 'UnpairedImageDataset', data_root, test_mode: true }),
    );
    expect(found.map((meta) => meta.img_A_path.at(-5) + meta.img_B_path.at(-5))).toEqual([
      'a1',
      'b2',
      'a3',
    ]);
    await expect(open({ type: 'UnpairedImageDataset', data_root })).rejects.toThrow('trainA');
  });

  test('a pair of odd width is named before training', async () => {
    const data_root = await folderOf(['train/odd.png'], new Image(noise(5, 2, 3)));
    const dataset = await open({ type: 'PairedImageDataset', data_root });
    await expect(dataset.verify()).rejects.toThrow(/even width.*odd\.png/);
  });

  test.each([
    ['list.txt', '\uFEFFpets\\my cat.png\t1 \r\n\r\ndog.png dog\r\n'],
    ['list.json', '{"pets/my cat.png": 1, "dog.png": "dog"}'],
  ])('labels are read from %s', async (ann_file, text) => {
    const data_root = await folderOf(['pets/my cat.png', 'dog.png']);
    writeFileSync(join(data_root, ann_file), text);
    const config = { type: 'BasicConditionalDataset', data_root, ann_file };
    const dataset = await open({ ...config, classes: ['dog', 'cat'] });

    await dataset.verify();
    expect((await metas(dataset)).map(({ key, gt_label }) => [key, gt_label])).toEqual([
      ['pets/my cat', 1],
      ['dog', 0],
    ]);
    await expect(open(config)).rejects.toThrow('the label of dog.png must be a whole number');
    await expect(open({ ...config, ann_file: '' })).rejects.toThrow('images of no class: dog.png');
  });

  test('any list of names and labels is read back', async () => {
    const data_root = scratchFolder();
    const row = fc.tuple(fc.stringMatching(/^[a-zé0-9][a-zé0-9 _-]{0,8}$/), fc.nat(9999));
    const rowsAndGap = [
      fc.array(row, { minLength: 1 }),
      fc.constantFrom(' ', '\t', '   '),
    ] as const;

    await fc.assert(
      fc.asyncProperty(...rowsAndGap, async (rows, gap) => {
        const lines = rows.map(([name, label]) => `${name}.png${gap}${label}`);
        writeFileSync(join(data_root, 'list.txt'), lines.join('\n'));
        const dataset = await open({ type: 'ImageNet', data_root, ann_file: 'list.txt' });
        expect((await metas(dataset)).map(({ key, gt_label }) => [key, gt_label])).toEqual(rows);
      }),
      { numRuns: 20 },
    );
  });

  test("CIFAR-10's planes become RGB pixels", async () => {
    const data_root = scratchFolder();
    const config = { type: 'CIFAR10', data_root, test_mode: true };
    await expect(open(config)).rejects.toThrow('cifar-10-python.tar.gz');

    const planes = paint(1024, 6, 1, (at, plane) => 10 * plane + (at === 33 ? 1 : 0)).data;
    const batch = { data: { dtype: 'uint8', shape: [2, 3072], data: planes }, labels: [3, 7] };
    await dump(batch, join(data_root, 'cifar-10-batches-py', 'test_batch'), { format: 'pickle' });
    const { arrays, meta } = await (await open(config)).sample(1, new Random(0));
    expect(meta.gt_label).toBe(7);
    expect(pixelAt({ width: 32, channels: 3, ...arrays.gt }, 1, 1)).toEqual([31, 41, 51]);
  });
});
