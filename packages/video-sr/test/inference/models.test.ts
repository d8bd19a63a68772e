import { join } from 'node:path';

import { seedInitialisation, withoutInitialisation } from '@limpid/core/nn';
import { saveWeights } from '@limpid/core/weights';
import { liveTensors, tensor, tidy, useBackend } from '@limpid/ops';
import { createUpscaler } from '@limpid/sr';
import { beforeAll, describe, expect, test } from 'vitest';

import { largestDifference, noise, paint, pixelAt } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyUpscaler } from '#test-support/tiny-upscaler';

import { createSlowMotion, createVideoUpscaler, Image, readImage } from '../../src/index.js';
import {
  BasicVSR,
  BasicVSRPlusPlus,
  CompactVSR,
  DUF,
  EDVR,
  RealBasicVSR,
  VideoINR,
} from '../../src/networks/index.js';
import { zoo } from '../../src/zoo.js';
import { collect, countTo } from './fakes.js';

beforeAll(() => useBackend());

async function save(create, type) {
  seedInitialisation(1);
  const network = create().train(false);
  const model = join(scratchFolder(), 'model.safetensors');
  await saveWeights(model, network, { config: { type } });
  return { network, model };
}

const clipOf = (length, side) =>
  countTo(length).map((index) => {
    const wave = (x, y, channel) => 128 + 90 * Math.sin((x + index / 2) / 2 + y / 3 + channel);
    return new Image(paint(side, side, 3, wave));
  });

const EMPTY_EDVR = { numFeat: 4, deformableGroups: 1, numExtractBlock: 0, numReconstructBlock: 0 };
const EMPTY_VIDEOINR = { nf: 4, groups: 1, frontRBs: 0, backRBs: 0 };

describe('createVideoUpscaler', () => {
  test.each([
    [
      'basicsr.BasicVSR',
      () => new BasicVSR({ numFeat: 4, numBlock: 1 }),
      (net, clip) => net.call(clip)[1],
    ],
    ['basicsr.EDVR', () => new EDVR({ ...EMPTY_EDVR, numFrame: 3 }), (net, clip) => net.call(clip)],
    [
      'videoinr.LunaTokis',
      () => new VideoINR(EMPTY_VIDEOINR),
      (net, clip) => net.call(clip[1], clip[2], { times: [0], size: [16, 16] })[0],
    ],
  ])('gives what a %s gives when it is called directly', async (type, create, middleOf) => {
    const { network, model } = await save(create, type);
    const frames = clipOf(3, 4);
    const expected = tidy(() => {
      const clip = frames.map(({ data }) =>
        tensor(
          Float32Array.from(data, (at) => at / 255),
          [1, 4, 4, 3],
        ),
      );
      return middleOf(network, clip)
        .dataSync()
        .map((at) => 255 * Math.min(1, Math.max(0, at)));
    });
    network.dispose();

    const upscaler = await createVideoUpscaler({ model });
    const results = await collect(upscaler.stream(frames, { sceneCuts: false }));
    expect(largestDifference(results[1].data, expected)).toBeLessThan(0.51);

    const [lone] = await collect(upscaler.stream([new Image(noise(3, 1, 3))], { scale: 3 }));
    expect([lone.width, lone.height]).toEqual([9, 3]);
    upscaler.dispose();
  });

  test('gives each frame what an image model gives it as a picture', async () => {
    const model = await saveTinyUpscaler(scratchFolder());
    const tensors = liveTensors();
    const [images, videos] = [
      await createUpscaler({ model }),
      await createVideoUpscaler({ model }),
    ];
    const frames = clipOf(2, 6);

    const expected = await Promise.all(frames.map((frame) => images.run(frame, { scale: 3 })));
    expect(await collect(videos.stream(frames, { scale: 3 }))).toEqual(expected);

    await expect(collect(videos.stream(frames, { window: 5 }))).rejects.toThrow('takes no window');
    await expect(collect(videos.stream(frames, { scale: 0 }))).rejects.toThrow('above zero');
    await expect(createSlowMotion({ model })).rejects.toThrow('cannot draw between them');
    images.dispose();
    videos.dispose();
    expect(liveTensors()).toBe(tensors);
  });
});

describe('createSlowMotion with the bundled models', () => {
  const [WIDTH, HEIGHT] = [48, 32];
  let slowMotion;
  let filmAt;

  beforeAll(async () => {
    slowMotion = await createSlowMotion();
    const [back, front] = await Promise.all(
      ['astronaut.png', 'chelsea.png'].map((name) => readImage(testData('photos', name))),
    );
    // The ground moves a pixel left in a step, and a square in front of it a pixel right.
    filmAt = (step) => {
      const isFront = (x, y) => x - step >= 12 && x - step < 30 && y >= 7 && y < 25;
      const at = (x, y) =>
        isFront(x, y)
          ? pixelAt(front, 60 + x - step, 40 + y)
          : pixelAt(back, 40 + x + step, 20 + y);
      return new Image(paint(WIDTH, HEIGHT, 3, (x, y, channel) => at(x, y)[channel]));
    };
    return () => slowMotion.dispose();
  });

  const squaredError = (a, b) => a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0);

  test('keeps the frames it is given, and draws two crossing motions far better than a fade', async () => {
    const truth = countTo(4).map(filmAt);
    const results = await collect(slowMotion.stream([truth[0], truth[3]], { timeScale: 3 }));

    expect([results.length, results[0], results[3]]).toEqual([4, truth[0], truth[3]]);
    for (const step of [1, 2]) {
      const fade = truth[0].data.map(
        (first, at) => first + ((truth[3].data[at] - first) * step) / 3,
      );
      const error = squaredError(results[step].data, truth[step].data);
      expect(error).toBeLessThan(squaredError(fade, truth[step].data) / 2);
    }
  });

  test('enlarges, and keeps 16 bits, grey and alpha', async () => {
    const frame = new Image(
      paint(6, 4, 2, (_x, _y, channel) => [30_000, 65_535][channel], Uint16Array),
    );
    const results = await collect(slowMotion.stream([frame, frame], { spaceScale: 1.5 }));
    expect(results).toHaveLength(3);
    expect(results[1]).toMatchObject({ width: 9, height: 6, channels: 2, depth: 16 });
    expect(pixelAt(results[1], 4, 3).map((value) => Math.round(value / 1000))).toEqual([30, 66]);
  });

  test.each([0.5, NaN, 1001])('refuses a time scale of %d', async (timeScale) => {
    await expect(collect(slowMotion.stream([], { timeScale }))).rejects.toThrow('from 1 to 1000');
  });
});

/** The sizes in each publisher's own config. The first match counts. */
const PUBLISHED_SIZES = [
  [/limpid/, () => new CompactVSR()],
  [/wotsa/, () => new EDVR({ withTsa: false })],
  [/edvr-m/, () => new EDVR()],
  [
    /deblur/,
    () => new EDVR({ numFeat: 128, numReconstructBlock: 40, hrIn: true, withPredeblur: true }),
  ],
  [/edvr-l/, () => new EDVR({ numFeat: 128, numReconstructBlock: 40 })],
  [/duf-52/, () => new DUF({ numLayer: 52 })],
  [/duf-16-x4/, () => new DUF({ numLayer: 16 })],
  [/duf-16-x3/, () => new DUF({ numLayer: 16, scale: 3 })],
  [/videoinr/, () => new VideoINR({ backRBs: 40 })],
  [/realbasicvsr/, () => new RealBasicVSR()],
  [/basicvsrpp/, () => new BasicVSRPlusPlus()],
  [/basicvsr/, () => new BasicVSR({ numBlock: 30 })],
];

test.each(zoo)('$name is listed with the size of its network', (entry) => {
  const [, create] = PUBLISHED_SIZES.find(([pattern]) => pattern.test(entry.name));
  const network = withoutInitialisation(create);
  const sizes = [...network.namedParameters().values()].map(({ size }) => size);
  network.dispose();
  expect(entry.parameters).toBe(sizes.reduce((a, b) => a + b));
});
