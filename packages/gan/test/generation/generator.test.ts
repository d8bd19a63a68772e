import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { VggFeatures } from '@limpid/core/backbones';
import { withLayerRandom } from '@limpid/core/nn';
import { writeSafetensors } from '@limpid/fileio/checkpoint';
import { dump } from '@limpid/fileio/serialization';
import { describeBackend, liveTensors, Random, tensor, tidy, useBackend } from '@limpid/ops';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';

import { saveFeatureWeights } from '#test-support/feature-weights';
import { largestDifference, paint } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { parseSeeds } from '../../src/commands/seeds.js';
import { noisePenalty } from '../../src/generation/noise-maps.js';
import { targetOf } from '../../src/generation/projection-target.js';
import { createGenerator, Image, Latent, LimpidError, readLatent } from '../../src/index.js';
import { sampleLabels, sampleNoise } from '../../src/networks/generator.js';
import {
  BARE_SINGAN,
  BIGGAN,
  loadTiny,
  PGGAN,
  saveTiny,
  SINGAN,
  STYLEGAN1,
  STYLEGAN2,
  STYLEGAN3,
  WGAN,
} from './tiny-models.js';

beforeAll(() => useBackend('auto', { threads: 1 }));

const BASICSR = {
  type: 'basicsr.StyleGAN2Generator',
  out_size: 8,
  num_style_feat: 6,
  num_mlp: 2,
  channels: [8, 4],
};

/** What the network itself draws for a seed, as RGB bytes. */
function drawnBy(network, seed, { isBgr = true, gain = 1, ...controls } = {}) {
  const values = tidy(() => {
    const random = new Random('picture', seed);
    const noise = sampleNoise(network, 1, random).dataSync();
    const input = tensor(
      noise.map((value) => gain * value),
      [1, noise.length],
    );
    const given = { labels: sampleLabels(network, 1, random), ...controls };
    return withLayerRandom(new Random('layers', seed), () => network.call(input, given)).dataSync();
  });
  const valueAt = (i) => values[isBgr ? i + 2 - 2 * (i % 3) : i];
  return Array.from(values, (_, i) => Math.min(255, Math.max(0, 127.5 * (valueAt(i) + 1))));
}

function expectRounded(image, levels) {
  expect(image.data).toHaveLength(levels.length);
  expect(largestDifference(image.data, levels)).toBeLessThan(0.51);
}

function meanError(a, b) {
  return a.data.reduce((sum, value, i) => sum + Math.abs(value - b.data[i]), 0) / a.data.length;
}

async function collect(frames) {
  const all = [];
  for await (const frame of frames) {
    all.push(frame);
  }
  return all;
}

describe('drawing', () => {
  test.each([
    [STYLEGAN1, 16, 16],
    [STYLEGAN2, 16, 16],
    [{ ...STYLEGAN2, cond_size: 3 }, 16, 16],
    [{ ...STYLEGAN2, fixed_noise: true }, 16, 16],
    [BASICSR, 8, 8],
    [STYLEGAN3, 16, 16],
    [PGGAN, 16, 16],
    [WGAN, 16, 16],
    [BIGGAN, 32, 32],
    [SINGAN, 15, 10],
  ])('a seed and its saved latent give the picture of %j', async (config, width, height) => {
    const { generator, network } = await loadTiny(config);
    const before = liveTensors();
    const [image, other] = await Promise.all([generator.run(7), generator.run(8)]);

    expect(image).toMatchObject({ width, height, channels: 3 });
    expectRounded(image, drawnBy(network, 7, { isBgr: config !== BASICSR }));
    expect(other.data).not.toEqual(image.data);

    const path = join(scratchFolder(), 'a.latent');
    await (await generator.latent(7)).save(path);
    expect((await generator.run(path)).data).toEqual(image.data);
    expect(liveTensors()).toBe(before);
  });

  test('truncation, class and noise reach a StyleGAN', async () => {
    const { generator, network } = await loadTiny({ ...STYLEGAN2, cond_size: 3 });
    for (const [options, controls] of [
      [{ truncation: 0.4 }, { truncation: 0.4 }],
      [{ label: 0 }, { labels: [0] }],
      [{ label: 2 }, { labels: [2] }],
      [{ noise: 'none' }, { layerNoise: 'none' }],
      [{ noise: 'stored' }, { layerNoise: 'stored' }],
    ]) {
      expectRounded(await generator.run(3, options), drawnBy(network, 3, controls));
    }
    const { data } = await generator.run(3);
    expect((await generator.run(3, { noise: 3 })).data).toEqual(data);
    expect((await generator.run(3, { noise: 4 })).data).not.toEqual(data);
  });

  test("BigGAN's truncation scales its noise", async () => {
    const { generator, network } = await loadTiny(BIGGAN);
    const image = await generator.run(1, { truncation: 0.5, label: 2 });
    expectRounded(image, drawnBy(network, 1, { gain: 0.5, labels: [2] }));
  });

  test('mixing takes the rows from the given one on', async () => {
    const { generator, network } = await loadTiny(STYLEGAN2);
    const noise = sampleNoise(network, 1, new Random('picture', 2));
    const image = await generator.run(await generator.mix(1, 2, { fromRow: 2 }));
    expectRounded(image, drawnBy(network, 1, { mixing: { noise, fromRow: 2 } }));
    noise.dispose();
  });

  test.each([
    [PGGAN, (g) => g.run(0, { truncation: 0.5 }), 'PGGANGenerator has no truncation'],
    [WGAN, (g) => g.run(0, { label: 0 }), 'has no classes'],
    [WGAN, (g) => g.run(-1), 'a seed must be a whole number'],
    [WGAN, (g) => g.mix(0, 1), 'has no style latents, which mixing needs'],
    [WGAN, (g) => g.project(new Image(paint(1, 1, 1, () => 0))), 'which projection needs'],
    [BIGGAN, (g) => g.run(0, { label: 3 }), 'from 0 to 2, not 3'],
    [BIGGAN, async (g) => g.run(await g.latent(0), { label: 1 }), 'has its class already'],
    [BIGGAN, (g) => collect(g.interpolate([0, 1, 2, 3, 4])), 'cannot blend classes'],
    [STYLEGAN3, (g) => g.run(0, { noise: 1 }), 'adds no noise'],
    [SINGAN, (g) => g.run(0, { noise: 'none' }), 'takes a seed'],
    [STYLEGAN2, (g) => g.mix(0, 1, { fromRow: 6 }), 'from 1 to 5, not 6'],
    [STYLEGAN2, (g) => g.run(0, { truncation: NaN }), 'must be a finite number'],
    [STYLEGAN2, (g) => g.run(0, { signal: AbortSignal.abort() }), 'aborted'],
    [STYLEGAN2, (g) => Promise.all([g.run(0), g.dispose()]), 'disposed of'],
    [BASICSR, (g) => g.project(new Image(paint(1, 1, 1, () => 0))), 'LPIPS needs 16 pixels'],
    [
      STYLEGAN2,
      (g) => g.run(new Latent({ space: 'z', rows: [new Float32Array(5)] })),
      'it is z of 1 × 5, and this StyleGAN2Generator takes w of 6 × 6',
    ],
  ])('refusal %#: says what cannot be done', async (config, ask, message) => {
    await expect(ask((await loadTiny(config)).generator)).rejects.toThrow(message);
  });

  test("a SinGAN takes MMagic's pickle from beside its weights, or from where it is told", async () => {
    const expected = await (await loadTiny(SINGAN)).generator.run(1);
    const data = {
      curr_stage: 1,
      noise_weights: SINGAN.sampling.noise_weights,
      fixed_noises: SINGAN.sampling.sizes.map(([height, width]) => ({
        dtype: 'float32',
        shape: [1, 1, height, width],
        data: new Float32Array(height * width),
      })),
    };
    for (const samplingData of [undefined, join(scratchFolder(), 'elsewhere.pkl')]) {
      const { path } = await saveTiny(BARE_SINGAN);
      await dump(data, samplingData ?? path.replace('.safetensors', '.pkl'));
      const generator = await createGenerator({ model: path, samplingData });
      expect(await generator.run(1).finally(() => generator.dispose())).toEqual(expected);
    }
  });

  test('damaged weights give an error, and not a black picture', async () => {
    const { generator } = await loadTiny(STYLEGAN2, { noiseGain: NaN });
    await expect(generator.run(0)).rejects.toThrow('not finite');
  });

  test('a model that cannot generate is refused with the way out', async () => {
    await expect(createGenerator()).rejects.toThrow(/config-f-official: NON-COMMERCIAL/);
    const named = createGenerator({ model: 'mmagic-pix2pix-facades' });
    await expect(named).rejects.toThrow('is for translation');

    const critic = await saveTiny({
      type: 'mmagic.StyleGAN2Discriminator',
      in_size: 8,
      channels: [4, 4],
    });
    const bare = await saveTiny(BARE_SINGAN);
    const before = liveTensors();
    await expect(createGenerator({ model: critic.path })).rejects.toThrow('for discrimination');
    await expect(createGenerator({ model: bare.path })).rejects.toThrow(/Save that as .*g\.pkl/);
    expect(liveTensors()).toBe(before);
  });
});

describe('interpolating', () => {
  test("a StyleGAN's frames lie on lines between the keys, with the first key's noise", async () => {
    const { generator } = await loadTiny(STYLEGAN2);
    const [a, b] = [await generator.latent(1), await generator.latent(2)];
    const frames = await collect(generator.interpolate([1, 2], { steps: 4 }));
    const shares = [0, 0.25, 0.5, 0.75, 1, 0.75, 0.5, 0.25];

    expect(frames).toHaveLength(shares.length);
    for (const [frame, share] of shares.entries()) {
      const rows = a.rows.map((row, r) =>
        row.map((x, i) => (1 - share) * x + share * b.rows[r][i]),
      );
      const expected = await generator.run(a.with({ rows }));
      expect(largestDifference(frames[frame].data, expected.data)).toBeLessThanOrEqual(1);
    }
  });

  test('noise goes round an arc, and without a loop ends at the last key', async () => {
    const { generator } = await loadTiny(WGAN);
    const at = (x, y) => new Latent({ space: 'z', rows: [Float32Array.of(x, y, 0, 0, 0)] });
    const path = generator.interpolate([at(2, 0), at(0, 2)], { steps: 3, loop: false });
    const expected = [at(2, 0), at(Math.sqrt(3), 1), at(1, Math.sqrt(3)), at(0, 2)];
    expect(await collect(path)).toEqual(await Promise.all(expected.map((z) => generator.run(z))));
  });
});

describe('projecting', () => {
  test.each(['w', 'w+'])("in %s recovers the generator's own picture", async (space) => {
    // Without noise in the layers, only the latent can bring the picture back.
    const { generator } = await loadTiny(STYLEGAN2, { noiseGain: 0 });
    const [target, start] = [await generator.run(5), await generator.run(5, { truncation: 0 })];
    const { latent, image } = await generator.project(target, { space, loss: 'pixel', steps: 160 });

    expect(meanError(image, target)).toBeLessThan(meanError(start, target) / 10);
    expect(new Set(latent.rows.map(String)).size).toBe(space === 'w' ? 1 : 6);
  });

  test('its noise maps are standardised, saved, and kept in an animation', async () => {
    const { generator } = await loadTiny(STYLEGAN2);
    const before = liveTensors();
    const target = await generator.run(5);
    const { latent, image } = await generator.project(target, { loss: 'pixel', steps: 3 });
    expect(liveTensors()).toBe(before);

    for (const map of latent.noise) {
      expect(map.reduce((sum, value) => sum + value)).toBeCloseTo(0, 3);
      expect(Math.hypot(...map) ** 2 / map.length).toBeCloseTo(1, 4);
    }
    const path = join(scratchFolder(), 'found.latent');
    await latent.save(path);
    const other = latent.with({ noise: latent.noise.map((map) => map.toReversed()) });
    const frames = await collect(generator.interpolate([other, path], { steps: 2 }));
    expect(frames[2].data).toEqual(image.data);
    expect(frames[0].data).not.toEqual(image.data);
  });

  test.each([STYLEGAN1, STYLEGAN3, { ...STYLEGAN2, out_channels: 1, cond_size: 2 }])(
    'brings %j nearer',
    async (config) => {
      const { generator } = await loadTiny(config);
      const target = await generator.run(5);
      const after = (steps, learningRate) =>
        generator.project(target, { loss: 'pixel', steps, learningRate });
      expect((await after(8, 0.05)).distance).toBeLessThan((await after(1, 1e-9)).distance);
    },
  );

  test('LPIPS falls, and loading it leaves the threads as they were', async () => {
    const { generator } = await loadTiny(STYLEGAN2);
    const vgg16 = await saveFeatureWeights(scratchFolder(), new VggFeatures('vgg16', ['relu5_3']));
    const target = await generator.run(5);
    const start = await generator.project(target, { vgg16, steps: 1, learningRate: 1e-9 });
    const end = await generator.project(target, { vgg16, steps: 6 });

    expect(end.distance).toBeLessThan(start.distance);
    expect(describeBackend().threads).toBe(1);
    await expect(generator.project(target, { vgg16: 'absent.pth' })).rejects.toThrow(
      '--loss pixel',
    );
  });

  test('stops between two steps, and frees what it held', async () => {
    const { generator } = await loadTiny(STYLEGAN2);
    const [controller, seen, before] = [new AbortController(), [], liveTensors()];
    const projecting = generator.project(await generator.run(0), {
      loss: 'pixel',
      signal: controller.signal,
      onProgress: ({ done }) => seen.push(done) === 3 && controller.abort(),
    });
    await expect(projecting).rejects.toThrow('aborted');
    expect(seen).toEqual([0, 1, 2]);
    expect(liveTensors()).toBe(before);
  });

  test('aims at the central square, over white', async () => {
    const pixel = (x) => (x >= 4 && x < 8 ? [0, 255, 0, 51] : [255, 0, 0, 255]);
    const image = new Image(paint(12, 4, 4, (x, _, channel) => pixel(x)[channel]));
    const target = await targetOf(image, { width: 2, height: 2, channels: 3 });
    const expected = Array(4).fill([0.8, 1, 0.8]).flat();
    expect(largestDifference(target.dataSync(), expected)).toBeLessThan(1e-6);
    target.dispose();
  });

  test('the noise penalty sums squared correlations down to 8 pixels', () => {
    // Stripes correlate by 1 and -1, and average to nothing. Ones double, and so correlate by 4.
    const penaltyOf = (valueAt) =>
      tidy(() => {
        const map = tensor(Float32Array.from({ length: 256 }, valueAt), [1, 16, 16, 1]);
        return noisePenalty([map]).dataSync()[0];
      });
    expect(penaltyOf((_, i) => (-1) ** i)).toBe(2);
    expect(penaltyOf(() => 1)).toBe(2 + 2 * 16);
  });
});

describe('latent files', () => {
  test('format 1 is still read', async () => {
    expect(await readLatent(testData('latents', 'format-1-w.latent'))).toEqual({
      space: 'w',
      rows: [Float32Array.of(1, 2, 3), Float32Array.of(-4, 5, 0.5)],
      noise: [Float32Array.of(1, -1, -1, 1), Float32Array.of(2)],
    });
    expect(await readLatent(testData('latents', 'format-1-z.latent'))).toEqual({
      space: 'z',
      rows: [Float32Array.of(0.25, -1)],
      label: 2,
      noise: 7,
    });
  });

  test.each([
    [{}, [1], 'holds no latent'],
    [{ 'limpid.latent': '2' }, [1], 'latent format 2'],
    [{ 'limpid.latent': '1' }, [], 'holds no latent'],
    [{ 'limpid.latent': '1' }, [NaN], 'is damaged'],
    [{ 'limpid.latent': '1', 'limpid.label': 'cat' }, [1], 'not cat'],
    [{ 'limpid.latent': '1', 'limpid.noise': 'loud' }, [1], 'not loud'],
  ])('%j with %j is refused', async (metadata, values, message) => {
    const path = join(scratchFolder(), 'bad.latent');
    const w = { dtype: 'float32', shape: [1, values.length], data: Float32Array.from(values) };
    await writeSafetensors(path, new Map([['w', w]]), metadata);
    await expect(readLatent(path)).rejects.toThrow(message);
  });

  test('another kind of file is refused by name', async () => {
    const path = join(scratchFolder(), 'notes.txt');
    writeFileSync(path, 'seed 7');
    await expect(readLatent(path)).rejects.toThrow(/notes\.txt.*Give a \.latent file/s);
  });
});

describe('lists of seeds', () => {
  test('hold numbers and ranges, up or down', () => {
    expect(parseSeeds('7, 1-3,10 - 8,007')).toEqual([7, 1, 2, 3, 10, 9, 8, 7]);
    for (const text of ['', '1,', '-1', '1.5', '1-2-3', '1 2', '1e3', '0-100000', '9'.repeat(17)]) {
      expect(() => parseSeeds(text)).toThrow(LimpidError);
    }
  });

  test('are read back as they were written', () => {
    fc.assert(
      fc.property(fc.array(fc.maxSafeNat(), { minLength: 1 }), (seeds) => {
        expect(parseSeeds(seeds.join(','))).toEqual(seeds);
      }),
    );
  });
});
