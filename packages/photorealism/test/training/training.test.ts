import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { crop } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { train } from '@limpid/engine/runner';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { concat, mean, Random, square, sub, tensor, watch, withGradients } from '@limpid/ops';
import { describe, expect, it } from 'vitest';

import { scratchFolder } from '../../../../test-support/scratch-folder.js';
import { readPicture, writeCropWeights, writeMatches } from '../../src/data/index.js';
import { createEnhancer } from '../../src/index.js';
import { writeSample } from '../../src/sample/index.js';
import { components, gradientPenalty } from '../../src/training/index.js';
import { TINY } from '../tiny-generator.js';

const scenes = { scenes: 2, width: 24, height: 16 };
const adam = { optimizer: { type: 'Adam', lr: 0.01 } };

function configOf(model = {}, iterations = 2, dataset = {}) {
  return {
    model: {
      type: 'EPE',
      generator: TINY,
      discriminator: { type: 'ppde', features: 'filter-bank', num_layers: 1, max_dim: 8 },
      perceptual_loss: { type: 'filter-bank' },
      ...model,
    },
    train_dataloader: {
      batch_size: 2,
      num_workers: 0,
      sampler: { type: 'InfiniteSampler' },
      dataset: {
        type: 'IndependentCrops',
        rendered: scenes,
        photos: scenes,
        crop_size: 16,
        ...dataset,
      },
    },
    optim_wrapper: { generator: adam, discriminator: adam },
    train_cfg: { max_iters: iterations },
  };
}

function run(config, options = {}) {
  const workDir = options.workDir ?? scratchFolder();
  return train(config, { components, workDir, threads: 1, onNotice() {}, ...options });
}

/** Trains, and gives the values of the trainer's parameters before the run and after each iteration. */
async function history(config) {
  const states = [];
  const note = ({ trainer }) =>
    states.push([...trainer.namedParameters()].map(([key, each]) => [key, [...each.dataSync()]]));
  const hook = { beforeTrainIter: (runner) => void (runner.iter || note(runner)) };
  await run(config, { hooks: [{ ...hook, afterTrainIter: (runner) => void note(runner) }] });
  return states;
}

function changed(before, after, depth: number) {
  const keys = after.filter(([, values], at) => values.join() !== before[at][1].join());
  return [...new Set(keys.map(([key]) => key.split('.', depth).join('.')))];
}

describe('the trainer', () => {
  it('updates the discriminators and the generator by turns, and then only some discriminators', async () => {
    const states = await history(configOf({}, 8));
    expect(changed(states[0], states[1], 1)).toEqual(['discriminator']);
    expect(changed(states[1], states[2], 1)).toEqual(['generator']);

    const updated = [0, 2, 4, 6].map((at) => changed(states[at], states[at + 1], 3).length);
    expect(updated[0]).toBe(4);
    expect(Math.min(...updated)).toBeLessThan(4);
  });

  it('updates every discriminator without adaptive backpropagation, within clip_weights', async () => {
    const model = { adaptive_backprop: null, clip_weights: { discriminator: 0.25 } };
    const states = await history(configOf(model, 5));
    expect([2, 4].map((at) => changed(states[at], states[at + 1], 3).length)).toEqual([4, 4]);

    const ofDiscriminator = states[5].filter(([key]) => key.startsWith('discriminator'));
    expect(Math.max(...ofDiscriminator.flatMap(([, values]) => values.map(Math.abs)))).toBe(0.25);
  });

  it('resumes to the same bits, and leaves weights that createEnhancer loads', async () => {
    const whole = await run(configOf({}, 6));
    const { workDir } = await run(configOf({}, 3));
    const resumed = await run(configOf({}, 6), { workDir, resume: true });

    const [a, b] = await Promise.all([whole, resumed].map((each) => readCheckpoint(each.weights)));
    expect(b.tensors).toEqual(a.tensors);
    const enhancer = await createEnhancer({ model: resumed.weights });
    expect(enhancer.gbufferChannels).toBe(8);
    enhancer.dispose();
  });

  it.each([
    [{ generator: { ...TINY, num_gbuffer_channels: 32 } }, 'has 8 channels of G-buffers'],
    [{ generator: { type: 'pde' } }, 'model.generator must be epe.hr or epe.hr_new'],
    [{ discriminator: undefined }, 'needs a discriminator'],
    [{ perceptual_loss: { type: 'johnson' }, vgg16: 'absent.pth' }, 'pretrained vgg16 weights'],
  ])('refuses %j', async (model, message) => {
    await expect(run(configOf(model))).rejects.toThrow(message);
  });

  it('needs robust labels for ppde, and not for pde', async () => {
    const folder = scratchFolder();
    await writeSample(folder, { frames: 1, width: 24, height: 16, seed: 0 });
    const photos = join(folder, 'photos.txt');
    writeFileSync(photos, readFileSync(photos, 'utf8').replace(/,.*/, ''));

    await expect(run(configOf({}, 2, { photos }))).rejects.toThrow('0001.png has no robust labels');
    const discriminator = { type: 'pde', features: 'filter-bank', num_layers: 1 };
    expect((await run(configOf({ discriminator }, 2, { photos }))).iterations).toBe(2);
  });
});

it('takes the gradient penalty of a batch as the mean of those of its pictures', () => {
  const [a, b] = [0, 0.5].map((value) => tensor([value, value], [1, 1, 2, 1]));
  const penalty = withGradients(() => {
    const real = watch(concat([a, b], 0));
    return gradientPenalty(mean(square(sub(1, real))), real);
  });
  // Alone, each pixel's gradient is x − 1, which makes the penalties 2 and 0.5.
  expect(penalty.arraySync()).toBeCloseTo(1.25);
});

describe('MatchedCrops', () => {
  const box = (path, left) => ({ path, top: 2, left, height: 8, width: 8 });

  async function open(matches, weights?) {
    const folder = scratchFolder();
    await writeSample(folder, { frames: 2, width: 24, height: 16, seed: 0 });
    const at = (name) => join(folder, name);
    await writeMatches(at('matches.csv'), matches);
    if (weights) {
      await writeCropWeights(at('weights.npz'), Float64Array.from(weights));
    }
    const dataset = await new Registry(components).build('dataset', {
      type: 'MatchedCrops',
      rendered: at('rendered.txt'),
      photos: at('photos.txt'),
      matches: at('matches.csv'),
      ...(weights && { weights: at('weights.npz') }),
    });
    return { dataset, at };
  }

  it('finds frames by name, and drops unlisted pairs with their weights', async () => {
    const kept = { source: box('C:\\old\\0001.jpg', 5), target: box('/old/0002.png', 9) };
    const { dataset, at } = await open(
      [
        { source: box('gone.png', 0), target: box('0002.png', 0) },
        { source: box('0000.png', 0), target: box('0003.png', 0) },
        kept,
      ],
      [1e12, 1e-12, 1],
    );
    expect(dataset.notes).toEqual([expect.stringContaining('2 of the 3 pairs')]);

    const { arrays } = await dataset.sample(0, new Random(0));
    const cut = async (name, region) => crop(await readPicture(at(name)), region);
    expect(arrays.img).toEqual(await cut('rendered/pictures/0001.png', kept.source));
    expect(arrays.real).toEqual(await cut('photos/pictures/0002.png', kept.target));
    expect(arrays.masks.shape).toEqual([8, 8, 12]);
  });

  it('names files that do not belong together', async () => {
    const pair = { source: box('0000.png', 20), target: box('0002.png', 0) };
    await expect(open([{ ...pair, source: box('x.png', 0) }])).rejects.toThrow('has no pair');
    await expect(open([pair], [1, 2])).rejects.toThrow('has 2 weights, but');
    const { dataset } = await open([pair]);
    await expect(dataset.sample(0, new Random(0))).rejects.toThrow('0000.png: cannot cut 8×8');
  });
});
