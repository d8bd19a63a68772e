import { withLayerRandom } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { r1Penalty } from '@limpid/losses';
import {
  abs,
  addScaled,
  concat,
  differentiate,
  flip,
  full,
  liveTensors,
  max,
  mean,
  mul,
  narrow,
  Random,
  sub,
  sum,
  tensor,
  tidy,
  tanh,
  useBackend,
  variable,
} from '@limpid/ops';
import { beforeAll, describe, expect, it } from 'vitest';

import { ADAAug } from '../../src/networks/ada/ada-aug.js';
import { AugmentPipe } from '../../src/networks/ada/augment-pipe.js';
import { adaComponents } from '../../src/networks/ada/components.js';
import { randomDraws } from '../../src/networks/ada/draws.js';
import { normalNoise } from '../../src/networks/generator.js';

const COLOUR_STEPS = { brightness: 1, contrast: 1, lumaflip: 1, hue: 1, saturation: 1 };
const GEOMETRIC_STEPS = { xflip: 1, rotate90: 1, xint: 1, scale: 1, rotate: 1, aniso: 1, xfrac: 1 };
const EVERY_STEP = { ...GEOMETRIC_STEPS, ...COLOUR_STEPS, imgfilter: 1, noise: 1, cutout: 1 };

const noise = (shape, key = 0) => normalNoise(shape, new Random('ada', key));
const valueOf = (x) => x.dataSync()[0];
const gap = (a, b) => valueOf(max(abs(sub(a, b))));
const augment = (pipe, images, key = 0) =>
  withLayerRandom(new Random(key), () => pipe.call(images));

beforeAll(() => useBackend('auto', { threads: 1 }));

describe('AugmentPipe', () => {
  it('changes nothing at probability 0', () => {
    const images = noise([2, 5, 7, 3]);
    expect(gap(augment(new AugmentPipe(EVERY_STEP, 0), images), images)).toBe(0);
  });

  it('flips each image by itself, and leaves the others as they were', () => {
    const images = noise([200, 8, 9, 1]);
    const result = augment(new AugmentPipe({ xflip: 1 }, 0.6), images);
    const outcomes = Array.from({ length: 200 }, (_, index) =>
      tidy(() => {
        const [before, after] = [images, result].map((batch) => narrow(batch, 0, index, 1));
        // The wavelet is not symmetric, so only an image that stays in place comes back exactly.
        const isFlipped = valueOf(mean(abs(sub(after, flip(before, [2]))))) < 0.25;
        return [gap(after, before) < 1e-4, isFlipped].indexOf(true);
      }),
    );
    expect(outcomes).not.toContain(-1);
    // Half of the images that the step applies to are flipped.
    expect(outcomes.filter((each) => each === 1).length / 200).toBeCloseTo(0.3, 1);
  });

  it('turns as often with its two tries as any other step applies', () => {
    const draws = randomDraws(new Random(1), 0.4);
    const turned = Array.from({ length: 20_000 }, () => draws.appliesTwice(1)).filter(
      ([a, b]) => a || b,
    );
    expect(turned.length / 20_000).toBeCloseTo(0.4, 1.7);
    expect(randomDraws(new Random(1), 1.5).appliesTwice(1)).toEqual([true, true]);
  });

  it('treats a grey image as it treats its RGB form', () => {
    const pipe = new AugmentPipe(COLOUR_STEPS);
    const grey = noise([6, 3, 4, 1]);
    expect(gap(augment(pipe, concat([grey, grey, grey], 3)), augment(pipe, grey))).toBeLessThan(
      1e-5,
    );
  });

  it('adds noise whose variance is that of noise_std, over the batch', () => {
    const result = augment(new AugmentPipe({ noise: 1, noiseStd: 0.5 }), full([2000, 2, 2, 3], 0));
    expect(valueOf(sum(mul(result, result))) / result.size).toBeCloseTo(0.25, 1.5);
  });

  it.each([[[1, 1, 1, 3]], [[3, 2, 9, 1]]])('keeps the shape %j, and leaks nothing', (shape) => {
    const [pipe, images] = [new AugmentPipe(EVERY_STEP), noise(shape)];
    const before = liveTensors();
    const result = augment(pipe, images);
    expect(result.shape).toEqual(shape);
    expect(result.dataSync().every(Number.isFinite)).toBe(true);
    result.dispose();
    expect(liveTensors()).toEqual(before);
  });

  it('refuses colours that it does not know, even before it draws any', () => {
    expect(() => new AugmentPipe({ hue: 1 }, 0).call(noise([1, 4, 4, 4]))).toThrow(
      '1 or 3 channels, not 4',
    );
  });

  it('passes on the second derivative that R1 needs', () => {
    const [pipe, images] = [new AugmentPipe(EVERY_STEP), noise([2, 9, 8, 3])];
    const weight = variable(mul(noise([1, 9, 8, 3], 1), 0.3));
    const direction = noise(weight.shape, 2);
    const penaltyAt = (w) =>
      r1Penalty({ call: (x) => sum(tanh(mul(augment(pipe, x), w)), [1, 2, 3]) }, images, {
        normMode: 'HWC',
      });

    const { gradients } = differentiate(() => penaltyAt(weight), [weight]);
    const step = 2e-3;
    const [ahead, behind] = [step, -step].map((by) =>
      valueOf(penaltyAt(addScaled(weight, direction, by))),
    );
    expect(
      valueOf(sum(mul(gradients[0], direction))) / ((ahead - behind) / (2 * step)),
    ).toBeCloseTo(1, 2);
  });
});

describe('ADAAug', () => {
  it('moves its probability by the images of each interval, towards the target, and not below 0', () => {
    const ada = new ADAAug({ updateInterval: 2, adaKimg: 0.1, augmentInitialP: 0.02 });
    const sure = [1, 2, 3, 4];
    const unsure = [5, 5, -1, -1];
    // The mean signs of the four intervals are 1, 0.5, 0 and 0.
    const batches = [sure, sure, sure, unsure, unsure, unsure, unsure, unsure];
    const moves = batches.map((scores, iter) => ada.update(tensor(scores, [4, 1]), iter));
    expect(moves).toEqual([0.02, 0.1, 0.1, 0.02, 0.02, 0, 0, 0].map((p) => expect.closeTo(p, 6)));
  });

  it("keeps its state under MMagic's keys", () => {
    const config = {
      type: 'ADAStyleGAN2Discriminator',
      in_size: 4,
      max_channels: 2,
      data_aug: { type: 'ADAAug' },
    };
    const keys = [...new Registry(adaComponents).build('network', config).stateDict().keys()];
    expect(keys.filter((key) => key.startsWith('ada_aug.')).map((key) => key.slice(8))).toEqual([
      'log_buffer',
      'aug_pipeline.p',
      'aug_pipeline.Hz_geom',
      'aug_pipeline.Hz_fbank',
    ]);
  });
});
