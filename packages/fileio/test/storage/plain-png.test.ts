import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';

import fc from 'fast-check';
import { expect, test } from 'vitest';

import { noise, sharp } from '#test-support/images';
import { testData } from '#test-support/paths';

import { Image, readImage } from '../../src/image/index.js';
import { withPngChunks } from '../../src/image/png-chunks.js';
import { swapRedAndBlue } from '../../src/storage/lmdb/raw-pixels.js';
import { decodePlainPng } from '../../src/storage/plain-png.js';

const side = fc.integer({ min: 1, max: 12 });
const encode = (raster) => new Image(raster).encode('png');

test('any filters on any bytes decode as libvips decodes them', async () => {
  const bytes = fc.uint8Array({ minLength: 600, maxLength: 600 });
  await fc.assert(
    fc.asyncProperty(
      side,
      side,
      fc.integer({ min: 1, max: 4 }),
      bytes,
      async (width, height, channels, drawn) => {
        const rowBytes = 1 + width * channels;
        const rows = drawn
          .slice(0, rowBytes * height)
          .map((byte, at) => (at % rowBytes ? byte : byte % 5));
        const frame = await encode(noise(width, height, channels));
        const png = withPngChunks(frame, [{ type: 'IDAT', data: deflateSync(rows) }]);
        const plain = withPngChunks(png, [
          { type: 'pHYs', data: Uint8Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0) },
        ]);

        const { data } = await readImage(plain);
        expect(decodePlainPng(plain)).toMatchObject({ width, height, channels, data });
      },
    ),
    { numRuns: 60 },
  );
});

test('a file that is not plain is left to the full decoder', async () => {
  const photo = () => sharp(readFileSync(testData('photos', 'chelsea.png'))).resize(20);
  const files = [
    await encode(noise(4, 4, 3, Uint16Array)),
    await photo().png({ progressive: true }).toBuffer(),
    await photo().png({ palette: true }).toBuffer(),
    await photo().withMetadata({ orientation: 6 }).png().toBuffer(),
    await photo().jpeg().toBuffer(),
  ];
  expect(files.map(decodePlainPng)).toEqual(files.map(() => undefined));
});

test('a damaged file gives the right pixels or none', async () => {
  const raster = noise(9, 7, 3);
  const sound = await encode(raster);
  fc.assert(
    fc.property(fc.nat(sound.length - 1), fc.nat(255), fc.nat(40), (at, value, cut) => {
      const bytes = Buffer.from(sound).fill(value, at, at + 1);
      expect(decodePlainPng(bytes.subarray(0, sound.length - cut))?.data ?? raster.data).toEqual(
        raster.data,
      );
    }),
    { numRuns: 400 },
  );
});

test('red and blue are swapped in rows of any length and alignment', () => {
  fc.assert(
    fc.property(side, fc.integer({ min: 3, max: 4 }), (width, channels) => {
      const { data } = noise(width, 1, channels);
      const expected = data.map((_, at) => data[at + [2, 0, -2, 0][at % channels]]);
      expect(swapRedAndBlue(Uint8Array.of(0, ...data).subarray(1), channels)).toEqual(expected);
    }),
  );
});
