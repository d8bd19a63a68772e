import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';

import { loadAddon } from '../../src/backends/native/addon.js';
import { portableSums } from '../../src/bytes/detail.js';
import { sumDetail } from '../../src/bytes/index.js';
import { Random } from '../../src/random/index.js';

const addon = loadAddon();
const greyImage = (width, height, levelAt) => ({
  width,
  height,
  data: new Uint8Array(3 * width * height).map((_, at) => levelAt(Math.floor(at / 3))),
});

function use(instructionSet) {
  addon.useInstructionSet(instructionSet);
  onTestFinished(() => addon.useInstructionSet(addon.instructionSets()[0]));
}

test('a dot makes edges beside it, twice over where the border reflects it', () => {
  const image = greyImage(3, 3, (pixel) => (pixel === 4 ? 10 : 0));
  expect(sumDetail(image, { top: 0, left: 0, height: 3, width: 3 })).toEqual({
    grey: 10,
    greySquares: 100,
    edge: 4 * 20,
    edgeSquares: 4 * 400,
  });
});

test.each(addon.instructionSets())('%s gives the portable sums for any window', (name) => {
  use(name);
  const side = (most) => fc.integer({ min: 2, max: most });
  fc.assert(
    fc.property(
      side(9),
      side(90),
      fc.nat(3),
      fc.nat(3),
      fc.nat(),
      (height, width, top, left, seed) => {
        const random = new Random(seed);
        const size = { height: height + top, width: width + left + (seed % 2) };
        const data = new Uint8Array(3 * size.height * size.width).map(() => random.integer(0, 255));
        const [image, window] = [
          { ...size, data },
          { top, left, height, width },
        ];
        expect(addon.sumDetail(image, window)).toEqual(portableSums(image, window));
      },
    ),
  );
});

test.each(addon.instructionSets())('%s sums a large white window without overflow', (name) => {
  use(name);
  const image = { width: 1000, height: 1000, data: new Uint8Array(3e6).fill(255) };
  expect(addon.sumDetail(image, { ...image, top: 0, left: 0 })).toEqual([255e6, 255 * 255e6, 0, 0]);
});

test.each([
  { top: 1, left: 0, height: 4, width: 4 },
  { top: 0, left: -1, height: 2, width: 2 },
  { top: 0, left: 0, height: 1, width: 4 },
  { top: 0, left: 0, height: 2, width: 5 },
])('a window that does not fit is refused: %j', (window) => {
  const image = greyImage(4, 4, () => 0);
  expect(() => sumDetail(image, window)).toThrow(/no window of 4×4/);
  expect(() => addon.sumDetail(image, window)).toThrow(RangeError);
});
