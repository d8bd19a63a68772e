import { withLayerRandom } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  avgPool2d,
  differentiate,
  dispose,
  full,
  interpolate,
  lerp,
  liveTensors,
  mul,
  narrow,
  Random,
  slice,
  square,
  sum,
  tidy,
  useBackend,
  zeros,
} from '@limpid/ops';
import { beforeAll, describe, expect, test } from 'vitest';

import { normalNoise } from '../../src/networks/generator.js';
import { CartesianGrid, SinusoidalPositionalEmbedding } from '../../src/networks/index.js';
import {
  build,
  largestGap,
  noiseFor,
  PGGAN,
  STYLEGAN1,
  STYLEGAN2,
  STYLEGAN3,
  valuesOf,
} from './tiny-networks.js';

beforeAll(() => useBackend('auto', { threads: 1 }));

const STORED = { layerNoise: 'stored' };
const CHANNELS = { channels: STYLEGAN1.channels };
const STYLEGAN1_CRITIC = { type: 'mmagic.StyleGAN1Discriminator', in_size: 16, ...CHANNELS };
const STYLEGAN2_CRITIC = { type: 'mmagic.StyleGAN2Discriminator', in_size: 16, ...CHANNELS };
const PGGAN_CRITIC = { type: 'mmagic.PGGANDiscriminator', in_scale: 16, base_channels: 32 };

function images(count: number, side: number) {
  return normalNoise([count, side, side, 3], new Random(1));
}

function expectClose(actual, expected): void {
  const wanted = valuesOf(expected);
  const largest = Math.max(...wanted.map(Math.abs));
  expect(largestGap(valuesOf(actual), wanted)).toBeLessThanOrEqual(1e-4 * largest);
}

describe.each([STYLEGAN1, STYLEGAN2, STYLEGAN3, PGGAN])('$type', (config) => {
  test('draws an image the same alone as in a batch, and leaks nothing', () => {
    const generator = build(config);
    const noise = noiseFor(generator, 3);
    const before = liveTensors();

    expectClose(
      () => generator.call(narrow(noise, 0, 2, 1), STORED),
      () => narrow(generator.call(noise, STORED), 0, 2, 1),
    );
    expect(liveTensors()).toBe(before);
  });

  test('follows its weights when they change', () => {
    const [generator, fresh] = [build(config), build(config)];
    const draw = (network) => network.call(noiseFor(network), STORED);
    valuesOf(() => draw(generator));

    for (const network of [generator, fresh]) {
      network.namedParameters().forEach((each) => tidy(() => each.assign(mul(each, 0.5))));
    }

    expect(valuesOf(() => draw(generator))).toEqual(valuesOf(() => draw(fresh)));
  });

  test('refuses noise of another length, and labels that it has no classes for', () => {
    const generator = build(config);

    expect(() => generator.call(zeros([1, 7]))).toThrow(/noise of \[batch, \d\], not \[1, 7\]/);
    expect(() => generator.call(noiseFor(generator), { labels: [0, 1] })).toThrow(/no classes/);
  });
});

describe('styles', () => {
  test('truncation to 0 gives the mean latent, in the rows that it reaches', () => {
    const generator = build(STYLEGAN2);
    const noise = noiseFor(generator, 1);
    const row = (index) => () =>
      narrow(generator.latents(noise, { truncation: 0, truncatedRows: 2 }), 1, index, 1);

    expectClose(row(1), () => generator.meanLatent());
    expectClose(row(2), () => generator.map(noise));
  });

  test('a stored mean latent moves towards the batch by 1 − w_avg_beta', () => {
    const generator = build({ ...STYLEGAN2, update_mean_latent_with_ema: true, w_avg_beta: 0.75 });

    generator.trackMeanLatent(full([3, 6], 8));

    expect(valuesOf(() => generator.meanLatent())).toEqual([2, 2, 2, 2, 2, 2]);
  });

  test('eval_style_mode mix draws a second noise, but only in inference', () => {
    const generator = build({ ...STYLEGAN2, eval_style_mode: 'mix', mix_prob: 1 });
    const row = (index) =>
      valuesOf(() => narrow(generator.latents(noiseFor(generator)), 1, index, 1));

    expect(row(5)).not.toEqual(row(0));
    generator.train();
    expect(row(5)).toEqual(row(0));
  });

  test("the layers' noise repeats with its seed, and fixed_noise takes the stored maps", () => {
    const draw = (generator, seed, controls = {}) =>
      withLayerRandom(new Random(seed), () =>
        valuesOf(() => generator.call(noiseFor(generator), controls)),
      );
    const generator = build(STYLEGAN2);

    expect(draw(generator, 1)).toEqual(draw(generator, 1));
    expect(draw(generator, 1)).not.toEqual(draw(generator, 2));
    expect(draw(build({ ...STYLEGAN2, fixed_noise: true }), 1)).toEqual(draw(generator, 2, STORED));
  });

  test.each([STYLEGAN1, STYLEGAN2])(
    'no noise is maps of zeros, which get gradients: $type',
    (config) => {
      const generator = build(config);
      const maps = generator.noiseSides.map((side) => zeros([1, side, side, 1]));
      const draw = (layerNoise) => generator.call(noiseFor(generator), { layerNoise });

      const { gradients } = differentiate(() => sum(square(draw(maps))), maps);

      expectClose(
        () => draw('none'),
        () => draw(maps),
      );
      expect(gradients.every((each) => each.dataSync().some((value) => value !== 0))).toBe(true);
      dispose(gradients);
    },
  );

  test("a stage's features need no later row of latents", () => {
    const generator = build(STYLEGAN2);
    const features = (controls) => () =>
      generator.features(generator.latents(noiseFor(generator), controls), 8, STORED);

    expect(valuesOf(features({})).length).toBe(2 * 8 * 8 * 6);
    expectClose(
      features({ mixing: { noise: noiseFor(generator, 2, 9), fromRow: 3 } }),
      features({}),
    );
  });

  test.each([
    [{ truncation: NaN }, /finite/],
    [{ truncatedRows: 7 }, /from 0 to 6, not 7/],
    [{ layerNoise: 'fixed' }, /random, stored, none or 5 maps/],
    [{ layerNoise: [] }, /5 maps, not 0/],
    [{ growth: { scale: 8, transitionWeight: 1 } }, /does not grow/],
    [{ labels: [0, 3] }, /from 0 to 2, not 3/],
    [{ labels: undefined }, /needs a label/],
  ])('a wrong control is refused: %j', (controls, message) => {
    const generator = build({ ...STYLEGAN2, cond_size: 3 });
    const draw = () => generator.call(noiseFor(generator), { labels: [0, 1], ...controls });

    expect(draw).toThrow(LimpidError);
    expect(draw).toThrow(message);
  });
});

test.each([
  [{ ...STYLEGAN2, out_size: 24 }, /power of 2/],
  [{ ...STYLEGAN2, channels: [8, 8] }, /3 widths, for 4, 8, 16 pixels/],
  [{ ...STYLEGAN2_CRITIC, mbstd_cfg: { channel_groups: 3 } }, /3 channel_groups/],
  [{ ...STYLEGAN2_CRITIC, mbstd_cfg: { sync_std: true } }, /sync_std/],
  [{ ...PGGAN, upsample_cfg: { type: 'bilinear' } }, /upsample_cfg/],
  [{ ...STYLEGAN3, synthesis_cfg: { num_layers: 2 } }, /num_critical/],
])('a wrong option is refused: %j', (config, message) => {
  expect(() => build(config)).toThrow(message);
});

describe('growing', () => {
  const at = (scale, transitionWeight) => ({ ...STORED, growth: { scale, transitionWeight } });

  test.each([STYLEGAN1, PGGAN])('$type fades in from the enlarged stage before', (config) => {
    const generator = build(config);
    const draw = (...growth) => generator.call(noiseFor(generator), at(...growth));

    expectClose(
      () => draw(8, 0.25),
      () => lerp(interpolate(draw(4, 1), { scale: 2 }), draw(8, 1), 0.25),
    );
    expect(() => draw(32, 1)).toThrow(/from 4 to 16, not 32/);
  });

  test.each([STYLEGAN1_CRITIC, PGGAN_CRITIC, { ...PGGAN_CRITIC, fused_convdown: false }])(
    'a new stage starts by scoring the halved image: %j',
    (config) => {
      const critic = build(config);

      expectClose(
        () => critic.call(images(4, 8), at(8, 0)),
        () => critic.call(avgPool2d(images(4, 8), 2), at(4, 1)),
      );
      expect(() => critic.call(images(4, 8))).toThrow(/\[batch, 16, 16, 3\]/);
    },
  );
});

test('only the images of one deviation group affect each other', () => {
  const critic = build({ ...STYLEGAN2_CRITIC, mbstd_cfg: { group_size: 2, channel_groups: 2 } });
  const batch = images(4, 16);

  const { gradients } = differentiate(() => narrow(critic.call(batch), 0, 0, 1), [batch]);

  const affects = valuesOf(() => sum(square(gradients[0]), [1, 2, 3])).map((total) => total > 0);
  expect(affects).toEqual([true, false, true, false]);
  expect(() => critic.call(images(3, 16))).toThrow(/batch of 3 does not divide/);
});

describe('StyleGAN3', () => {
  const synthesis = { channel_base: 256, channel_max: 8, num_layers: 6 };
  const config = { ...STYLEGAN3, out_size: 32, synthesis_cfg: synthesis };

  test('a translation of the input moves the image', () => {
    const generator = build(config);
    const part = (left, transform) => () =>
      slice(generator.call(noiseFor(generator, 1), { transform }), [0, 8, left, 0], [1, 16, 12, 3]);
    const moved = part(8, [1, 0, 4 / 32, 0, 1, 0, 0, 0, 1]);

    const [shifted, unmoved] = [12, 8].map((left) =>
      largestGap(valuesOf(moved), valuesOf(part(left))),
    );
    expect(shifted).toBeLessThan(unmoved / 20);
    expect(part(0, [1, 0, 0])).toThrow(/9 finite numbers/);
  });

  test('a batch so large that its channels are activated in parts draws the same', () => {
    const wide = { channel_base: 640, channel_max: 20, num_layers: 3, conv_kernel: 1 };
    const generator = build({ ...config, synthesis_cfg: wide });
    const noise = noiseFor(generator, 28);

    expectClose(
      () => narrow(generator.call(noise), 0, 27, 1),
      () => generator.call(narrow(noise, 0, 27, 1)),
    );
  });

  test('running magnitudes change only when asked', () => {
    const generator = build({ ...config, synthesis_cfg: { ...synthesis, magnitude_ema_beta: 0 } });
    const magnitude = () =>
      valuesOf(() => generator.stateDict().get('synthesis.L0_36_8.magnitude_ema'))[0];

    valuesOf(() => generator.call(noiseFor(generator)));
    expect(magnitude()).toBe(1);
    valuesOf(() => generator.call(noiseFor(generator), { tracksMagnitudes: true }));
    expect(magnitude()).not.toBe(1);
  });
});

describe('positional encodings', () => {
  test('a pixel whose shifted coordinate is the padding index is blank, and is not counted', () => {
    const options = { embeddingDim: 2, paddingIdx: 0, centerShift: 0 };
    const grid = valuesOf(() =>
      narrow(new SinusoidalPositionalEmbedding(options).grid(1, 3), 3, 0, 1),
    );

    expect(largestGap(grid, [Math.sin(1), 0, Math.sin(2)])).toBeLessThan(1e-6);
  });

  test('a Cartesian grid of one row is at -1', () => {
    expect(valuesOf(() => new CartesianGrid().grid(1, 3))).toEqual([-1, -1, 0, -1, 1, -1]);
  });
});
