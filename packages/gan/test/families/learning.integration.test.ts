import { join } from 'node:path';

import { loadNetwork } from '@limpid/core/weights';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { load } from '@limpid/fileio/serialization';
import { mean, Random, tidy, useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, test } from 'vitest';

import { createTranslator } from '../../src/index.js';
import { sampleNoise } from '../../src/networks/generator.js';
import { architectures, readSamplingData } from '../../src/networks/index.js';
import { BLACK, BLUE, RED, square, TOYS, toyRun, WHITE } from './toy-runs.js';

beforeAll(() => useBackend('auto', { threads: 1 }));

const average = (values) => values.reduce((a, b) => a + b) / values.length;
const distance = (a, b) => average([...a].map((value, index) => Math.abs(value - b[index])));

/** The mean red, green and blue of a saved generator's samples, from 0 to 255. */
async function meanColour(weights, label?) {
  const { network } = await loadNetwork(weights, architectures);
  const bgr = tidy(() => {
    const labels = label === undefined ? undefined : Array(8).fill(label);
    const images = network.call(sampleNoise(network, 8, new Random(1)), { labels });
    return [...mean(images, [0, 1, 2]).dataSync()];
  });
  network.dispose();
  return bgr.reverse().map((value) => (value + 1) * 127.5);
}

async function translated(weights, image, options?) {
  const translator = await createTranslator({ model: weights });
  return translator.run(image, options).finally(() => translator.dispose());
}

describe('learning', () => {
  test('WGAN-GP comes to the colours of its data', async () => {
    const toy = await TOYS.wganGp();
    const [early, late] = [toyRun(toy), toyRun(toy)];
    await early.train(2);
    await late.train(120);

    const wanted = BLUE.map((value, channel) => 0.75 * value + 0.25 * RED[channel]);
    expect(distance(await meanColour(early.weights), wanted)).toBeGreaterThan(40);
    expect(distance(await meanColour(late.weights), wanted)).toBeLessThan(20);
  });

  test('BigGAN gives each class its colour', async () => {
    const run = toyRun(await TOYS.bigGan());
    await run.train(80);

    const [blue, red] = [await meanColour(run.weights, 0), await meanColour(run.weights, 1)];
    expect(blue[2] - blue[0]).toBeGreaterThan(60);
    expect(red[0] - red[2]).toBeGreaterThan(60);
    expect(run.notices.join()).toContain('0: blue, 1: red');
  });

  test('SinGAN rebuilds its image, stage by stage, and saves what sampling needs', async () => {
    const run = toyRun(TOYS.sinGan(12), {
      custom_hooks: [
        {
          type: 'VisualizationHook',
          interval: 72,
          vis_kwargs_list: { type: 'SinGAN', n_samples: 2 },
        },
        {
          type: 'PickleDataHook',
          output_dir: 'pickle',
          after_run: true,
          data_name_list: ['noise_weights', 'fixed_noises', 'curr_stage'],
        },
      ],
    });
    await run.train(72);

    const errors = run.logged('loss_mse');
    expect(errors.at(-1)).toBeLessThan(errors[0] / 2);
    const rates = run.logged('generator.lr');
    expect([21, 22, 23, 24].map((iter) => rates[iter])).toEqual([0.005, 0.0025, 0.0025, 0.005]);

    const { network } = await loadNetwork(run.weights, architectures);
    const pickle = join(run.workDir, 'pickle', 'iter_72.pkl');
    expect(network.sampling.sizes).toEqual([
      [8, 12],
      [11, 17],
      [16, 24],
    ]);
    expect(await readSamplingData(pickle)).toEqual(network.sampling);
    expect((await load(pickle)).fixed_noises[0].shape).toEqual([1, 1, 8, 12]);
    expect(tidy(() => network.call(sampleNoise(network, 2, new Random(0))).shape)).toEqual([
      2, 16, 24, 3,
    ]);
    network.dispose();
  });

  test('a stage of SinGAN leaves the ones before it alone', async () => {
    const [first, second] = [toyRun(TOYS.sinGan()), toyRun(TOYS.sinGan())];
    await first.train(4);
    await second.train(8);

    const [before, after] = await Promise.all(
      [first, second].map(({ weights }) => readCheckpoint(weights)),
    );
    const of = ({ tensors }, stage) => tensors.get(`blocks.${stage}.tail.conv.weight`).data;
    expect(of(after, 0)).toEqual(of(before, 0));
    // The second stage starts as a copy of the first, and has taken four steps of at most 0.005.
    expect(distance(of(after, 1), of(after, 0))).toBeGreaterThan(0);
    expect(distance(of(after, 1), of(after, 0))).toBeLessThan(
      distance(of(before, 1), of(after, 0)) / 2,
    );
  });

  test('Pix2Pix makes the photo of a drawing that it has not seen', async () => {
    const run = toyRun(await TOYS.pix2pix());
    const { scores } = await run.train(60);

    const photo = await translated(run.weights, square(32, 7, WHITE, BLACK));
    expect(distance(photo.data, square(32, 7, RED, BLUE).data)).toBeLessThan(20);
    expect(scores.MAE).toBeLessThan(20 / 255);
    expect(run.logged('loss_pixel').at(-1)).toBeLessThan(run.logged('loss_pixel')[0] / 4);
  });

  test('CycleGAN translates both ways without pairs', async () => {
    const run = toyRun(await TOYS.cycleGan());
    await run.train(60);

    const [plain, coloured] = [square(16, 1, WHITE, BLACK), square(16, 1, RED, BLUE)];
    const gap = distance(plain.data, coloured.data);
    expect(distance((await translated(run.weights, plain)).data, coloured.data)).toBeLessThan(
      gap / 3,
    );
    expect(
      distance((await translated(run.weights, coloured, { to: 'A' })).data, plain.data),
    ).toBeLessThan(gap / 3);
  });
});
