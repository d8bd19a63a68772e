import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { isCut, thumbnailOf } from '@limpid/core/inference';
import { Image, readImage } from '@limpid/fileio/image';
import { add, liveTensors, mul, useBackend } from '@limpid/ops';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';

import { largestDifference, noise, paint, pixelAt } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import {
  collect,
  countTo,
  FakeRecurrent,
  FakeSpaceTime,
  FakeWindow,
  levelsOf,
  plain,
  runnerOf,
} from './fakes.js';

beforeAll(() => useBackend());

const run = (network, frames, options = {}, sizeMultiple = 1) =>
  collect(runnerOf(network, sizeMultiple).stream(frames, { scale: 2, timeScale: 1, ...options }));

/** Every result depends on where its window starts and ends. */
const meanOfWindow = (clip) =>
  mul(
    clip.reduce((sum, frame) => add(sum, frame)),
    1 / clip.length,
  );

const KINDS = {
  recurrent: () => new FakeRecurrent(),
  window: () => new FakeWindow(2),
  'space-time': () => new FakeSpaceTime(),
};

test.each(Object.keys(KINDS))(
  'a %s network gives every frame exactly, whatever the length, size, layout, window and tile',
  async (kind) => {
    const shapes = fc.record({
      length: fc.integer({ min: 1, max: 11 }),
      width: fc.integer({ min: 1, max: 13 }),
      height: fc.integer({ min: 1, max: 7 }),
      channels: fc.integer({ min: 1, max: 4 }),
      Samples: fc.constantFrom(Uint8Array, Uint16Array),
      window: fc.integer({ min: 1, max: 7 }),
      tile: fc.constantFrom(0, 5),
      multiple: fc.constantFrom(1, 4),
    });
    const property = fc.asyncProperty(shapes, async (given) => {
      const { length, width, height, channels, Samples, window, tile, multiple } = given;
      // No alpha is zero, so no colour is hidden.
      const sample = (index, x, y, channel) =>
        1 + ((37 * index + 11 * x + 53 * y + 90 * channel) % 255);
      const clip = (scale) =>
        countTo(length).map((index) => {
          const at = (x, y, c) => sample(index, Math.floor(x / scale), Math.floor(y / scale), c);
          return new Image(paint(width * scale, height * scale, channels, at, Samples));
        });

      const tensors = liveTensors();
      const options = { window, tile, sceneCuts: false };
      expect(await run(KINDS[kind](), clip(1), options, multiple)).toEqual(clip(2));
      expect(liveTensors()).toBe(tensors);
    });
    await fc.assert(property, { numRuns: 20 });
  },
);

describe('a recurrent network', () => {
  test('fades from one window to the next', async () => {
    // Windows of 12 start at frames 0 and 9, so this network gives 0 in one and 36 in the other.
    const firstOfWindow = new FakeRecurrent((clip) => clip[0]);
    const results = await run(firstOfWindow, plain(countTo(14, 4)), { window: 12 });
    expect(levelsOf(results)).toEqual([0, 0, 0, 0, 0, 0, 0, 0, 0, 9, 18, 27, 36, 36]);
  });

  test('takes a clip that fits one window in one run', async () => {
    const network = new FakeRecurrent();
    await run(network, plain(countTo(30)));
    expect(network.lengths).toEqual([30]);
  });

  test('sees nothing of the other side of a cut, unless cuts are turned off', async () => {
    const frames = plain([10, 20, 30, 200, 100, 110]);
    const network = new FakeRecurrent(meanOfWindow);
    expect(levelsOf(await run(network, frames))).toEqual([20, 20, 20, 200, 105, 105]);
    expect(levelsOf(await run(network, frames, { sceneCuts: false }))).toEqual(Array(6).fill(78));
  });

  test('takes a grey frame among colour ones as a scene of its own', async () => {
    const frames = [...plain([10]), new Image(paint(4, 4, 1, () => 12)), ...plain([14])];
    const results = await run(new FakeRecurrent(meanOfWindow), frames);
    expect(results.map(({ channels, data }) => [channels, data[0]]).flat()).toEqual([
      3, 10, 1, 12, 3, 14,
    ]);
  });
});

describe('a window network', () => {
  test('gets windows padded as BasicSR pads them, at each end of each scene', async () => {
    const frames = plain([0, 1, 2, 3, 4, 5, 6, 200, 201, 202, 203, 204]);
    const seenAt = async (place) =>
      levelsOf(await run(new FakeWindow(place), frames, { window: 3 }));
    expect(await seenAt(0)).toEqual([4, 4, 0, 1, 2, 3, 4, 204, 204, 200, 201, 202]);
    expect(await seenAt(4)).toEqual([2, 3, 4, 5, 6, 2, 2, 202, 203, 204, 200, 200]);
  });

  test('encodes each frame once', async () => {
    const network = new FakeWindow(2);
    await run(network, plain(countTo(12)));
    expect(network.encodings).toBe(12);
  });
});

describe('a space-time network', () => {
  test('is asked for evenly spaced moments at any time scale', async () => {
    const frames = plain([0, 20, 40]);
    const levels = async (timeScale) =>
      levelsOf(await run(new FakeSpaceTime(), frames, { timeScale }));
    expect(await levels(2.5)).toEqual([0, 8, 16, 24, 32, 40]);
    expect(await levels(20)).toEqual(countTo(41));
  });

  test('holds the last frame of a scene in place of blending across the cut', async () => {
    const results = await run(new FakeSpaceTime(), plain([0, 20, 200, 100]), { timeScale: 2 });
    expect(levelsOf(results)).toEqual([0, 10, 20, 20, 200, 200, 100]);
  });

  test('draws a fractional scale itself, and is told where each tile lies', async () => {
    const network = new FakeSpaceTime();
    const frames = [new Image(noise(20, 4, 3))];
    await run(network, frames, { scale: 2.5 });
    await run(network, frames, { scale: 3, tile: 8 });
    expect(
      network.queries.map(({ size, within }) => [size, within.origin, within.size].join(' ')),
    ).toEqual(['10,50 0,0 10,50', '12,36 0,0 12,60', '12,36 0,24 12,60']);
  });
});

describe.each(Object.keys(KINDS))('a run of a %s network', (kind) => {
  test('reads a bounded way ahead of an endless clip, and frees all when it is left', async () => {
    let read = 0;
    let isClosed = false;
    function* endless() {
      try {
        for (; ; read++) {
          yield* plain([7]);
        }
      } finally {
        isClosed = true;
      }
    }

    const tensors = liveTensors();
    let made = 0;
    for await (const image of runnerOf(KINDS[kind]()).stream(endless(), {
      scale: 2,
      timeScale: 1,
      window: 8,
    })) {
      expect(image.data[0]).toBe(7);
      expect(read - made).toBeLessThanOrEqual(12);
      if (++made === 42) {
        break;
      }
    }
    expect([isClosed, liveTensors()]).toEqual([true, tensors]);
  });

  test('reports progress that never falls, from nothing to every frame', async () => {
    const reports = [];
    const onProgress = (progress) => reports.push(progress);
    await run(KINDS[kind](), plain([0, 1, 2, 3, 4, 200, 201]), { window: 4, onProgress });
    const done = reports.map(({ done }) => done);
    expect(done).toEqual(done.toSorted((a, b) => a - b));
    expect([reports[0], reports.at(-1)]).toEqual([
      { done: 0, total: 7 },
      { done: 7, total: 7 },
    ]);
  });

  test('rejects once its model is disposed of, and frees its tensors', async () => {
    const tensors = liveTensors();
    const runner = runnerOf(KINDS[kind]());
    const frames = runner.stream(plain(countTo(5)), { scale: 2, timeScale: 1 });
    await frames.next();
    runner.dispose();
    await expect(collect(frames)).rejects.toThrow('has been disposed of');
    expect(liveTensors()).toBe(tensors);
  });
});

test.each([
  ['recurrent', () => new FakeRecurrent(meanOfWindow), 1],
  ['window', () => new FakeWindow(0), 1],
  ['space-time', () => new FakeSpaceTime(), 2.5],
])(
  'a %s job that is stopped again and again ends as one left alone',
  async (_, create, timeScale) => {
    const folder = scratchFolder();
    const frames = plain([...countTo(15, 5), 200, 205, 210]);
    await Promise.all(frames.map((frame, index) => frame.save(join(folder, 'in', `${index}.png`))));
    const job = { scale: 2, timeScale, window: 8 };
    const expected = await run(create(), frames, job);

    const runner = runnerOf(create());
    const attempt = (stopAt) => {
      const stop = new AbortController();
      const onProgress = ({ done }) => done > stopAt && stop.abort();
      const options = { ...job, signal: stop.signal, onProgress };
      return runner.run(join(folder, 'in'), join(folder, 'out'), options);
    };
    for (const stopAt of [2, 6.5, 11]) {
      await expect(attempt(stopAt)).rejects.toMatchObject({ name: 'AbortError' });
    }
    const { resumed } = await attempt(Infinity);

    const names = readdirSync(join(folder, 'out')).sort((a, b) => parseInt(a) - parseInt(b));
    const results = await Promise.all(names.map((name) => readImage(join(folder, 'out', name))));
    expect(resumed).toBeGreaterThan(10 * timeScale);
    expect(results).toHaveLength(expected.length);
    results.forEach(({ data }, index) =>
      expect(largestDifference(data, expected[index].data)).toBe(0),
    );
  },
);

describe('scene cuts', async () => {
  const names = ['astronaut.png', 'chelsea.png', 'coffee.png'];
  const photos = await Promise.all(names.map((name) => readImage(testData('photos', name))));
  const pairs = photos.map((photo, index) => [photo, photos[(index + 1) % photos.length]]);

  const view = (photo, { left = 0, gain = 1, bar = 0 } = {}) => {
    const at = (x, y, channel) =>
      y < bar || y >= 54 - bar ? 0 : gain * pixelAt(photo, x + left, y)[channel % photo.channels];
    return thumbnailOf(paint(96, 54, 3, at));
  };

  test.each([{}, { gain: 0.3 }, { bar: 8 }])('lie between two photos, with %o', (look) => {
    expect(pairs.map(([a, b]) => isCut(view(a, look), view(b, look)))).toEqual(Array(3).fill(true));
  });

  test.each([{}, { left: 9 }, { gain: 0.9, left: 1 }])('do not lie in a change of %o', (change) => {
    expect(photos.map((photo) => isCut(view(photo), view(photo, change)))).toEqual(
      Array(3).fill(false),
    );
  });
});
