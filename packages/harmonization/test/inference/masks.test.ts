import { describe, expect, test } from 'vitest';

import { largestDifference, noise, paint, pixelAt, sharp } from '#test-support/images';

import { Image } from '../../src/index.js';
import { Lut } from '../../src/inference/lut.js';
import { pasteCutOut } from '../../src/masks/cut-out.js';
import { boxMask, isInBox, plainMask, tinyHarmonizer } from '../tiny-model.js';

const [WIDTH, HEIGHT] = [40, 48];
const photo = new Image(noise(WIDTH, HEIGHT, 3));
const mask = boxMask(WIDTH, HEIGHT);

const boxOf = (inside, outside, Samples = Uint8Array) =>
  new Image(
    paint(
      WIDTH,
      HEIGHT,
      inside.length,
      (x, y, c) => (isInBox(x, y) ? inside : outside)[c],
      Samples,
    ),
  );
const encoder = () => sharp(mask.data, { raw: { width: WIDTH, height: HEIGHT, channels: 1 } });

test.each([
  ['JPEG', () => encoder().jpeg({ quality: 100 }).toBuffer()],
  ['a PNG of 1 bit', () => encoder().png({ palette: true, colours: 2 }).toBuffer()],
  ['16-bit grey', () => boxOf([65535], [0], Uint16Array)],
  ['RGB', () => boxOf([255, 255, 255], [0, 0, 0])],
  ['red on black', () => boxOf([255, 0, 0], [0, 0, 0])],
  ['opaque RGBA', () => boxOf([255, 255, 255, 255], [0, 0, 0, 255])],
  ['black paint on clear white', () => boxOf([0, 0, 0, 255], [255, 255, 255, 0])],
  ['grey with alpha', () => boxOf([9, 255], [9, 0])],
  ['zeros and ones', () => boxOf([1], [0])],
])('a mask works as %s', async (_, make) => {
  const harmonizer = await tinyHarmonizer();
  const expected = await harmonizer.run(photo, { mask });
  const { data } = await harmonizer.run(photo, { mask: await make() });
  expect(largestDifference(data, expected.data)).toBeLessThanOrEqual(1);
});

test('hard edges recolour above 100, and soft edges in proportion to the mask', async () => {
  const harmonizer = await tinyHarmonizer();
  const levels = [0, 51, 100, 101, 204];
  const ramp = new Image(paint(5, 1, 1, (x) => levels[x]));
  const grey = new Image(paint(5, 1, 3, () => 255));
  const run = async (edges) => {
    const result = await harmonizer.run(grey, { mask: ramp, mode: 'lut', edges });
    return levels.map((_, x) => 255 - pixelAt(result, x, 0)[0]);
  };

  const hard = await run(undefined);
  const change = hard[4];
  expect(change).toBeGreaterThan(20);
  expect(hard).toEqual([0, 0, 0, change, change]);
  const expected = levels.map((level) => (change * level) / 255);
  expect(largestDifference(await run('soft'), expected)).toBeLessThan(1);
});

test('an empty mask gives the picture unchanged, and the identity LUT', async () => {
  const harmonizer = await tinyHarmonizer();
  for (const empty of [plainMask(WIDTH, HEIGHT, 0), boxOf([255, 0], [255, 0])]) {
    const result = await harmonizer.run(photo, { mask: empty });
    expect(result.data).toEqual(photo.data);
    expect(result.data).not.toBe(photo.data);
    const lines = (await harmonizer.predictLut(photo, { mask: empty })).toCube().split('\n');
    expect([lines[2], lines[27]]).toEqual([
      '0.500000 0.000000 0.000000',
      '1.000000 1.000000 1.000000',
    ]);
  }
});

test.each([
  [{ mask: plainMask(20, 24) }, 'the mask is 20 × 24, but its image is 40 × 48'],
  [{ mask: plainMask(48, 40) }, 'turn the mask'],
  [{ mask: Buffer.from('text') }, 'cannot read the mask'],
  [undefined, 'was given neither'],
  [{ mask, cutOut: photo }, 'was given both'],
  [{ mask, position: { left: 0, top: 0 } }, 'a position is for a cut-out'],
  [{ mask, edges: 'blurred' }, 'edges must be hard or soft'],
  [{ cutOut: photo, position: { left: -40, top: 0 } }, 'lies outside its background'],
  [{ cutOut: photo, position: { left: 0.5, top: 0 } }, 'a whole left and top'],
])('a wrong foreground is refused (%#)', async (options, message) => {
  await expect((await tinyHarmonizer()).run(photo, options)).rejects.toThrow(message);
});

describe('a cut-out', () => {
  const row = (channels, values, Samples = Uint8Array) =>
    new Image({ width: values.length / channels, height: 1, channels, data: Samples.from(values) });

  test('is laid over its background by its alpha, and cut at the border', () => {
    const cutOut = row(4, [1, 1, 1, 255, 200, 100, 0, 255, 200, 100, 0, 51, 9, 9, 9, 0]);
    const pasted = pasteCutOut(row(3, Array(12).fill(100)), cutOut, { left: -1, top: 0 });
    expect([...pasted.image.data]).toEqual([
      200, 100, 0, 120, 100, 80, 100, 100, 100, 100, 100, 100,
    ]);
    expect([...pasted.mask.data]).toEqual([255, 51, 0, 0]);
  });

  test("takes its background's depth, and keeps its own colour where that is clear", () => {
    const background = row(2, [0, 0, 0, 0, 0, 0], Uint16Array);
    const pasted = pasteCutOut(background, row(4, [255, 255, 255, 51]));
    expect([...pasted.image.data]).toEqual([0, 0, 65535, 13107, 0, 0]);
  });

  test('is harmonized as its composite and mask would be', async () => {
    const harmonizer = await tinyHarmonizer();
    const cutOut = new Image(paint(16, 16, 4, (x, y, c) => [x * 9, y * 9, 70, 255][c]));
    const composite = new Image(
      paint(
        WIDTH,
        HEIGHT,
        3,
        (x, y, c) => (isInBox(x, y) ? pixelAt(cutOut, x - 8, y - 16) : pixelAt(photo, x, y))[c],
      ),
    );
    const result = await harmonizer.run(photo, { cutOut, position: { left: 8, top: 16 } });
    expect(result).toEqual(await harmonizer.run(composite, { mask }));
  });
});

test('a .cube file lists its entries with red changing fastest', () => {
  const lut = new Lut(
    2,
    Float32Array.from({ length: 24 }, (_, index) => index / 100),
  );
  expect(lut.toCube().split('\n').slice(0, 4)).toEqual([
    'LUT_3D_SIZE 2',
    '0.000000 0.080000 0.160000',
    '0.040000 0.120000 0.200000',
    '0.020000 0.100000 0.180000',
  ]);
});
