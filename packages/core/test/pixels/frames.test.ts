import { expect, test } from 'vitest';

import {
  framesOf,
  mapFrames,
  orient,
  splitPrediction,
  stackFrames,
} from '../../src/pixels/index.js';

const frame = (...values) => ({ shape: [1, values.length, 1], data: Uint8Array.from(values) });
const clip = stackFrames([frame(1, 2), frame(3, 4)]);

test('a clip is changed a frame at a time', () => {
  const turned = mapFrames(clip, (each) => orient(each, { transpose: true, flipHorizontal: true }));
  expect(turned).toEqual({ shape: [2, 2, 1, 1], data: Uint8Array.of(2, 1, 4, 3) });
  expect(framesOf(clip)).toEqual([frame(1, 2), frame(3, 4)]);
});

test('frames of two depths keep their brightness, and frames of two sizes are named', () => {
  const deep = { shape: [1, 1, 1], data: Uint16Array.of(65535) };
  expect(stackFrames([frame(255), deep]).data).toEqual(Float32Array.of(1, 1));
  expect(() => stackFrames([frame(1), frame(1, 2)], ['a.png', 'b.png'])).toThrow(
    'a.png is [1, 1, 1] and b.png is [1, 2, 1]',
  );
});

test('a predicted clip splits into named frames', () => {
  const meta = { key: 'walk', frame_names: ['9', '10'] };
  const parts = splitPrediction({ arrays: { pred: clip, gt: clip }, meta });
  expect(parts.map((each) => each.meta.frame_key)).toEqual(['walk/9', 'walk/10']);
  expect(parts[1].arrays).toEqual({ pred: frame(3, 4), gt: frame(3, 4) });
});
