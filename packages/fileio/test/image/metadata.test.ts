import { describe, expect, test } from 'vitest';

import { largestDifference, paint, pixelAt, sharp } from '#test-support/images';

import { Image, probeImage, readImage } from '../../src/image/index.js';

const solid = (background) => sharp({ create: { width: 16, height: 16, channels: 3, background } });
const integers = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();

/** The first pixel as a colour-managed viewer shows it. */
async function shown(bytes) {
  return (await sharp(bytes).withIccProfile('srgb').raw().toBuffer()).subarray(0, 3);
}

describe('EXIF', () => {
  const stored = Uint8Array.of(1, 2, 3, 4, 5, 6);
  const tagged = (orientation) =>
    sharp(stored, { raw: { width: 3, height: 2, channels: 1 } })
      .withMetadata({ orientation, density: 300 })
      .withExifMerge({ IFD0: { Artist: 'Ada Lovelace' } })
      .png()
      .toBuffer();

  test.each([
    [2, 3, [3, 2, 1, 6, 5, 4]],
    [3, 3, [6, 5, 4, 3, 2, 1]],
    [4, 3, [4, 5, 6, 1, 2, 3]],
    [5, 2, [1, 4, 2, 5, 3, 6]],
    [6, 2, [4, 1, 5, 2, 6, 3]],
    [7, 2, [6, 3, 5, 2, 4, 1]],
    [8, 2, [3, 6, 2, 5, 1, 4]],
  ])('orientation %i is turned upright', async (orientation, width, expected) => {
    const bytes = await tagged(orientation);
    const image = await readImage(bytes);
    expect([image.width, (await probeImage(bytes)).width]).toEqual([width, width]);
    expect([...image.data].filter((_, index) => index % image.channels === 0)).toEqual(expected);
  });

  test.each(['jpeg', 'png', 'webp', 'avif'] as const)(
    '%s keeps the other tags, unless told to strip them',
    async (format) => {
      const image = await readImage(await tagged(6));
      const kept = await sharp(await image.encode(format)).metadata();
      expect([kept.width, kept.orientation ?? 1]).toEqual([2, 1]);
      expect(kept.exif.includes('Ada Lovelace')).toBe(true);

      const stripped = await sharp(await image.encode(format, { stripMetadata: true })).metadata();
      expect([stripped.exif, stripped.hasProfile]).toEqual([undefined, true]);
    },
  );

  test.each(['jpeg', 'png', 'tiff'] as const)('%s keeps the density', async (format) => {
    const image = await readImage(await tagged(1));
    expect((await sharp(await image.encode(format)).metadata()).density).toBe(300);
  });
});

describe('colour', () => {
  const ORANGE = [230, 90, 30];
  const inP3 = () => solid({ r: 230, g: 90, b: 30 }).withIccProfile('p3').png().toBuffer();

  test.each(['png', 'jpeg', 'webp', 'avif', 'tiff'] as const)(
    '%s keeps Display P3 and its samples',
    async (format) => {
      const source = await inP3();
      const bytes = await (await readImage(source)).encode(format);
      expect((await sharp(bytes).metadata()).icc).toEqual((await sharp(source).metadata()).icc);
      expect(largestDifference(await shown(bytes), ORANGE)).toBeLessThan(5);
    },
  );

  test.each(['bmp', 'ppm', 'gif'] as const)(
    '%s, which has no profile, gets sRGB',
    async (format) => {
      const image = await readImage(await inP3());
      const converted = await readImage(await image.encode(format));
      expect(largestDifference(pixelAt(image, 0, 0), ORANGE)).toBeGreaterThan(10);
      expect(largestDifference(pixelAt(converted, 0, 0), ORANGE)).toBeLessThan(3);
    },
  );

  test('16-bit samples under a profile pass through untouched', async () => {
    const { icc } = await sharp(await inP3()).metadata();
    const pixels = paint(4, 1, 3, (x, _, channel) => 20001 * channel + x, Uint16Array);
    const bytes = await new Image({ ...pixels, metadata: { icc } }).encode('png');
    expect(await readImage(bytes)).toMatchObject({ ...pixels, metadata: { icc } });
  });

  test('CMYK becomes sRGB, without its profile', async () => {
    const cmyk = await solid({ r: 180, g: 110, b: 80 }).withIccProfile('cmyk').jpeg().toBuffer();
    expect((await sharp(cmyk).metadata()).space).toBe('cmyk');

    const image = await readImage(cmyk);
    expect(image.metadata.icc).toBeUndefined();
    // Pillow's ImageCms gives this. It also compensates the black point, which moves a few levels.
    expect(largestDifference(pixelAt(image, 0, 0), [179, 102, 60])).toBeLessThan(8);
  });

  test.each([1, 3])(
    "a PNG's gamma stays in a PNG and keeps its meaning elsewhere (%i channels)",
    async (channels) => {
      const pngChunks = [{ type: 'gAMA', data: integers(100_000) }];
      const png = await new Image({
        ...paint(8, 8, channels, () => 55),
        metadata: { pngChunks },
      }).encode('png');
      expect(png.includes(Buffer.concat([Buffer.from('gAMA'), integers(100_000)]))).toBe(true);

      // 55 / 255 of white's light is 128 in sRGB.
      const image = await readImage(png);
      expect(image.data[0]).toBe(55);
      expect((await readImage(await image.encode('bmp'))).data[0]).toBe(128);
      for (const format of ['jpeg', 'webp', 'tiff'] as const) {
        expect(
          largestDifference(await shown(await image.encode(format)), [128, 128, 128]),
        ).toBeLessThan(3);
      }
    },
  );

  test("a PNG's primaries mean what the profile with those primaries does", async () => {
    const displayP3 = integers(31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000);
    const metadata = { pngChunks: [{ type: 'cHRM', data: displayP3 }] };
    const image = new Image({ ...(await readImage(await inP3())), metadata });
    expect(largestDifference(await shown(await image.encode('tiff')), ORANGE)).toBeLessThan(3);
  });
});
