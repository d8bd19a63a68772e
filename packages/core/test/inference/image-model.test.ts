import { Image } from '@limpid/fileio/image';
import {
  add,
  interpolate,
  liveTensors,
  mul,
  pad,
  pixelShuffle,
  pixelUnshuffle,
  sub,
  useBackend,
} from '@limpid/ops';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';

import { largestDifference, noise, paint, pixelAt } from '#test-support/images';

import { ImageModel } from '../../src/inference/index.js';
import { planSpans } from '../../src/inference/tiling.js';
import { Module } from '../../src/nn/index.js';

beforeAll(() => useBackend());

/** A model that computes `forward`, and records the inputs that it was given. */
function modelOf(forward, { scale = 2, channels = 3, sizeMultiple = 1, overlap = 2 } = {}) {
  const inputs = [];
  class Network extends Module {
    forward(x) {
      inputs.push({ shape: x.shape, values: [...x.dataSync()] });
      return forward(x);
    }
  }
  const model = new ImageModel(new Network(), {
    task: 'test',
    scale,
    inputChannels: channels,
    outputChannels: channels,
    sizeMultiple,
    tiling: { size: 64, overlap },
  });
  const run = (pixels, options = {}, factor = scale) => {
    const [width, height] = [pixels.width, pixels.height].map((side) =>
      Math.max(1, Math.round(side * factor)),
    );
    return model.run(new Image(pixels), { width, height }, options);
  };
  return { model, run, inputs };
}

const nearest = (x) => interpolate(x, { scale: 2, mode: 'nearest' });
const bicubic = (x) => interpolate(x, { scale: 2, mode: 'bicubic' });
/** Also depends on where a pixel lies in its 2 × 2 block. */
const blockwise = (x) => pixelShuffle(bicubic(pixelUnshuffle(x, 2)), 2);

const doubled = (image) =>
  paint(
    2 * image.width,
    2 * image.height,
    image.channels,
    (x, y, c) => pixelAt(image, x >> 1, y >> 1)[c],
    image.data.constructor,
  );
const side = fc.integer({ min: 1, max: 24 });

describe('tiling', () => {
  test('spans cover the output once, in equal aligned windows with their margin', () => {
    const rules = fc.record({
      size: fc.integer({ min: 1, max: 90 }),
      margin: fc.nat(20),
      multiple: fc.constantFrom(1, 2, 4, 8),
    });
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 400 }), fc.boolean(), rules, (length, wrap, rules) => {
        const spans = planSpans({ length, outputLength: length, wrap }, rules);
        const window = spans[0].sources.length;
        expect([0, ...spans.map(({ end }) => end)]).toEqual([
          ...spans.map(({ start }) => start),
          length,
        ]);
        expect(window % rules.multiple).toBe(0);
        expect(window).toBeLessThan(rules.size + 2 * rules.margin + 3 * rules.multiple);

        const isSound = ({ origin, sources, start, end }) =>
          sources.length === window &&
          origin % rules.multiple === 0 &&
          (start - origin >= rules.margin || (!wrap && origin === 0)) &&
          (origin + window - end >= rules.margin || (!wrap && origin + window >= length));
        expect(spans.filter((span) => !isSound(span))).toEqual([]);
      }),
      { numRuns: 500 },
    );
  });

  test('any size, depth and channels come through a nearest-neighbour network exactly', async () => {
    const pixels = fc.tuple(
      side,
      side,
      fc.constantFrom(1, 3),
      fc.constantFrom(Uint8Array, Uint16Array),
    );
    const network = fc.record({
      channels: fc.constantFrom(1, 3),
      sizeMultiple: fc.constantFrom(1, 4),
    });
    const options = fc.record({ tile: fc.constantFrom(0, 5, 8), wrap: fc.boolean() });
    await fc.assert(
      fc.asyncProperty(pixels, network, options, async (shape, network, options) => {
        const input = noise(...shape);
        const output = await modelOf(nearest, network).run(input, options);
        expect(largestDifference(output.data, doubled(input).data)).toBe(0);
      }),
      { numRuns: 60 },
    );
  });

  test('tiles leave no trace, at any scale', async () => {
    const { run } = modelOf(blockwise, { sizeMultiple: 2, overlap: 4 });
    const factors = fc.constantFrom(0.3, 1, 1.37, 2, 2.5);
    await fc.assert(
      fc.asyncProperty(side, side, factors, fc.boolean(), async (width, height, factor, wrap) => {
        const input = noise(width + 20, height, 4);
        const whole = await run(input, { tile: 0, wrap }, factor);
        const tiled = await run(input, { tile: 7, wrap }, factor);
        expect(largestDifference(tiled.data, whole.data)).toBeLessThanOrEqual(1);
      }),
      { numRuns: 25 },
    );
  });

  test('a large image is tiled by itself, and a small one runs whole', async () => {
    const { run, inputs } = modelOf(nearest);
    await run(noise(68, 10, 3));
    await run(noise(190, 10, 3));
    expect(inputs.map(({ shape }) => shape[2])).toEqual([68, 66, 66, 66]);
  });

  test('padding reflects at the right, without repeating the edge', async () => {
    const { run, inputs } = modelOf(nearest, { channels: 1, sizeMultiple: 8 });
    await run(paint(3, 1, 1, (x) => x));
    expect(inputs[0].values.slice(0, 8).map((value) => Math.round(value * 255))).toEqual([
      0, 1, 2, 1, 0, 1, 2, 1,
    ]);
  });

  test.each([2, 1.5])('wrap gives the middle of a repeated texture, at ×%d', async (factor) => {
    const texture = noise(10, 8, 3);
    const wall = paint(30, 24, 3, (x, y, c) => pixelAt(texture, x % 10, y % 8)[c]);
    const { run } = modelOf(bicubic);

    const wrapped = await run(texture, { wrap: true }, factor);
    const large = await run(wall, {}, factor);
    const { width, height } = wrapped;
    const middle = paint(width, height, 3, (x, y, c) => pixelAt(large, x + width, y + height)[c]);
    expect(largestDifference(wrapped.data, middle.data)).toBeLessThanOrEqual(1);
  });
});

describe('resampling', () => {
  test('a ramp stays on its line, so nothing shifts', async () => {
    const { run } = modelOf((x) => mul(x, 1), { scale: 1 });
    const { data } = await run(
      paint(60, 1, 1, (x) => 1000 * x, Uint16Array),
      {},
      0.4,
    );
    const line = Array.from(data, (_, x) => 1000 * ((x + 0.5) * 2.5 - 0.5));
    expect(largestDifference(data.slice(3, -3), line.slice(3, -3))).toBeLessThan(20);
  });

  test('detail too fine for the output turns grey instead of aliasing', async () => {
    const { data } = await modelOf(nearest).run(
      paint(60, 1, 1, (x) => 200 * (x % 2)),
      { wrap: true },
      1 / 3,
    );
    expect(largestDifference(data, Array(20).fill(100))).toBeLessThanOrEqual(1);
  });
});

describe('alpha', () => {
  const disc = (channels, hidden, Samples = Uint8Array) => {
    const white = 256 ** Samples.BYTES_PER_ELEMENT - 1;
    return paint(
      12,
      12,
      channels,
      (x, y, channel) => {
        const isInside = Math.hypot(x - 5.5, y - 5.5) < 4;
        const colour = isInside ? 0.8 * white : hidden;
        return channel === channels - 1 ? white * Number(isInside) : colour;
      },
      Samples,
    );
  };

  test.each([
    [2, Uint8Array],
    [4, Uint8Array],
    [2, Uint16Array],
    [4, Uint16Array],
  ])('hidden black leaves no fringe (%i channels, %o)', async (channels, Samples) => {
    const input = disc(channels, 0, Samples);
    const output = await modelOf(bicubic).run(input);
    const [colour] = pixelAt(input, 6, 6);

    expect(new Set(output.data.filter((_, i) => i % channels < channels - 1))).toEqual(
      new Set([colour]),
    );
    expect(pixelAt(output, 12, 12)).toEqual(pixelAt(input, 6, 6));
    expect(pixelAt(output, 0, 0).at(-1)).toBe(0);
    expect(input).toEqual(disc(channels, 0, Samples));
  });

  test('opaque stays opaque under a network that darkens', async () => {
    const output = await modelOf((x) => mul(nearest(x), 0.5)).run(disc(4, 0));
    expect(pixelAt(output, 12, 12)).toEqual([102, 102, 102, 255]);
  });

  test('even alpha costs no second run', async () => {
    const { run, inputs } = modelOf(nearest);
    const output = await run(paint(4, 4, 4, () => 77));
    expect([inputs.length, pixelAt(output, 7, 7)[3]]).toEqual([1, 77]);
  });
});

describe('control', () => {
  test('the event loop gets a turn between tiles, in which a signal can stop the work', async () => {
    const { run, inputs } = modelOf(nearest);
    const controller = new AbortController();
    const onProgress = ({ done }) => done === 2 && setImmediate(() => controller.abort());
    const before = liveTensors();

    const running = run(noise(40, 40, 3), { tile: 8, signal: controller.signal, onProgress });
    await expect(running).rejects.toMatchObject({ name: 'AbortError' });
    expect([inputs.length, liveTensors()]).toEqual([2, before]);
  });

  test('disposing of the model rejects a call in progress', async () => {
    const { model, run } = modelOf(nearest);
    const onProgress = ({ done }) => done === 1 && model.dispose();
    await expect(run(noise(40, 40, 3), { tile: 8, onProgress })).rejects.toThrow(/disposed/);
  });

  test('NaN is an error, not a black picture', async () => {
    await expect(modelOf((x) => mul(nearest(x), NaN)).run(noise(2, 2, 3))).rejects.toThrow(/NaN/);
  });

  test('a bad tile and a network of other channels are named', async () => {
    await expect(modelOf(nearest).run(noise(2, 2, 3), { tile: -1 })).rejects.toThrow(/tile must/);
    expect(() => modelOf(nearest, { channels: 4 })).toThrow(/turns 4 channels into 4/);
  });
});

describe('a self-ensemble', () => {
  const fromLeft = (x) => pad(x, [1, -1, 0, 0], { mode: 'replicate' });

  test.each([0, 3])(
    'averages a one-sided network over all four sides, with tile %i',
    async (tile) => {
      const image = noise(11, 8, 3);
      const { run } = modelOf(fromLeft, { scale: 1 });
      const at = (x, y, c) =>
        pixelAt(image, Math.min(Math.max(x, 0), 10), Math.min(Math.max(y, 0), 7))[c];
      const expected = paint(11, 8, 3, (x, y, c) =>
        Math.round((at(x - 1, y, c) + at(x + 1, y, c) + at(x, y - 1, c) + at(x, y + 1, c)) / 4),
      );
      const before = liveTensors();

      expect(
        largestDifference(await run(image, { selfEnsemble: true, tile }), expected),
      ).toBeLessThanOrEqual(1);
      expect(liveTensors()).toBe(before);
    },
  );

  test('shows the network eight different views, and clips only their mean', async () => {
    // The steep slopes leave the range, but cancel between opposite views.
    const fromRight = (x) => pad(x, [-1, 1, 0, 0], { mode: 'replicate' });
    const steep = (x) => add(x, mul(sub(fromLeft(x), fromRight(x)), 10));
    const { run, inputs } = modelOf(steep, { scale: 1 });
    const image = noise(5, 4, 3);

    expect(largestDifference(await run(image, { selfEnsemble: true }), image)).toBe(0);
    expect(new Set(inputs.map(({ values }) => values.join())).size).toBe(8);
  });
});
