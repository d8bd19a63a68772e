import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { largestDifference, noise, paint, pixelAt, sharp } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { LimpidError } from '../../src/base/index.js';
import { detectImageFormat, Image, probeImage, readImage } from '../../src/image/index.js';

const FORMATS = ['png', 'jpeg', 'webp', 'avif', 'tiff', 'gif', 'bmp', 'ppm'] as const;
const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
const ramp = new Image(paint(24, 16, 3, (x, y, channel) => 40 + 3 * x + 2 * y + 30 * channel));

describe('round trips', () => {
  test.each([
    ['png', [1, 2, 3, 4], [Uint8Array, Uint16Array]],
    ['tiff', [1, 2, 3, 4], [Uint8Array, Uint16Array]],
    ['ppm', [1, 3], [Uint8Array, Uint16Array]],
    ['bmp', [1, 3, 4], [Uint8Array]],
  ] as const)('%s keeps every sample', async (format, channels, types) => {
    const side = fc.integer({ min: 1, max: 9 });
    const metadata = fc.constantFrom({}, { density: 300 });
    const shapes = fc.tuple(side, side, fc.constantFrom(...channels), fc.constantFrom(...types));
    await fc.assert(
      fc.asyncProperty(shapes, metadata, async (shape, metadata) => {
        const pixels = noise(...shape);
        const bytes = await new Image({ ...pixels, metadata }).encode(format);
        expect(await readImage(bytes)).toMatchObject(pixels);
      }),
      { numRuns: 50 },
    );
  });

  test.each(FORMATS)('%s is read by its content under a wrong name', async (format) => {
    const path = join(scratchFolder(), 'фото [1].XYZ');
    await ramp.save(path, { format });

    expect(await detectImageFormat(path)).toBe(format);
    expect(await probeImage(path)).toEqual({ width: 24, height: 16 });
    expect(largestDifference((await readImage(path)).data, ramp.data)).toBeLessThan(16);
  });

  test.each(FORMATS)('grey comes back from %s as grey', async (format) => {
    const grey = new Image(paint(8, 8, 1, (x) => 30 * x));
    const { data } = await readImage(await grey.encode(format));
    expect(largestDifference(data, grey.data)).toBeLessThan(4);
  });

  test('a palette with transparency becomes RGBA', async () => {
    const { data } = await readImage(fixture('palette-alpha.png'));
    expect([...data]).toEqual([255, 0, 0, 255, 0, 0, 255, 128]);
  });

  test('AVIF keeps more than 8 bits', async () => {
    const dark = new Image(paint(64, 8, 3, (x, _, channel) => x * (2 + channel), Uint16Array));
    const { data } = await readImage(await dark.encode('avif', { quality: 100 }));
    expect(largestDifference(data, dark.data)).toBeLessThan(64);
  });
});

describe('formats that hold less', () => {
  test('alpha is laid over white', async () => {
    const image = new Image({
      width: 2,
      height: 1,
      channels: 4,
      data: Uint8Array.of(0, 0, 0, 0, 0, 100, 255, 51),
    });
    const flat = await readImage(await image.encode('ppm'));
    expect([pixelAt(flat, 0, 0), pixelAt(flat, 1, 0)]).toEqual([
      [255, 255, 255],
      [204, 224, 255],
    ]);
  });

  test('16 bits are rounded to 8, not cut', async () => {
    const image = new Image({
      width: 3,
      height: 1,
      channels: 1,
      data: Uint16Array.of(128, 129, 65535),
    });
    expect([...(await readImage(await image.encode('bmp'))).data]).toEqual([0, 1, 255]);
  });

  test('a side that is too long names a format that holds it', async () => {
    await expect(new Image(noise(16384, 1, 1)).encode('webp')).rejects.toThrow(
      /at most 16383.*png/,
    );
  });
});

describe('saving', () => {
  test.each(['jpeg', 'webp', 'avif'] as const)(
    'a lower quality gives a smaller %s',
    async (format) => {
      const image = new Image(noise(32, 32, 3));
      const [low, high] = await Promise.all(
        [20, 90].map((quality) => image.encode(format, { quality })),
      );
      expect(low.length).toBeLessThan(high.length * 0.75);
    },
  );

  test('JPEG takes a chroma subsampling', async () => {
    const bytes = await ramp.encode('jpeg', { chromaSubsampling: '4:2:0' });
    expect((await sharp(bytes).metadata()).chromaSubsampling).toBe('4:2:0');
  });

  test('a refused save leaves the old file and nothing else', async () => {
    const folder = scratchFolder();
    const path = join(folder, 'a.png');
    writeFileSync(path, 'old');

    await expect(ramp.save(path, { quality: 50 })).rejects.toThrow(/a\.png: png has no quality/);
    await expect(ramp.save(join(folder, 'a.jpg'), { quality: 0 })).rejects.toThrow(/1 to 100/);
    await expect(ramp.save(join(folder, 'a.psd'))).rejects.toThrow(/names no image format/);
    expect(readdirSync(folder)).toEqual(['a.png']);
    expect(readFileSync(path, 'utf8')).toBe('old');
  });
});

describe('bad input', () => {
  test.each([
    ['three-frames.gif', /animated gif of 3 frames/],
    ['three-frames.png', /animated png of 3 frames/],
    ['three-frames.webp', /animated webp of 3 frames/],
    ['three-frames.avif', /animated avif/],
    ['three-frames.tif', /tiff of 3 pages/],
    ['float.tif', /of type float/],
  ])('%s is refused by name', async (name, message) => {
    await expect(readImage(fixture(name), name)).rejects.toThrow(message);
  });

  test.each([
    ['', /it is empty/],
    ['<!DOCTYPE html><html>', /web page/],
    ['version https://git-lfs.github.com/spec/v1', /git lfs pull/],
    ['\0\0\0\x18ftypheic\0\0\0\0mif1heic', /HEIC/],
    ['\uFEFFP2 1 1 255 0', /byte-order mark/],
    ['BMW service history, 2019 to 2024', /not an image/],
    ['P6 100000 100000 255 ', /100000 × 100000 pixels are over the limit/],
  ])('%j is explained', async (text, message) => {
    await expect(readImage(Buffer.from(text))).rejects.toThrow(message);
  });

  test('a huge declared size is refused from the header', async () => {
    const jpeg = await ramp.encode('jpeg');
    const frameHeader = jpeg.indexOf(Buffer.of(0xff, 0xc0));
    jpeg.writeUInt16BE(60000, frameHeader + 5);
    jpeg.writeUInt16BE(60000, frameHeader + 7);
    await expect(readImage(jpeg)).rejects.toThrow(/over the limit/);
  });

  test.each(FORMATS)('half a %s is an error, not half a picture', async (format) => {
    const bytes = await new Image(noise(64, 64, 3)).encode(format);
    await expect(readImage(bytes.subarray(0, bytes.length >> 1), 'half')).rejects.toThrow(
      /cannot read half: .*cut short/,
    );
  });

  test('a missing file and wrong pixels are named', async () => {
    await expect(readImage('nowhere.png')).rejects.toThrow('cannot read nowhere.png: no such file');
    expect(() => new Image({ ...ramp, width: 5 })).toThrow(/needs 240 samples, not 1152/);
  });

  test.each(['bmp', 'ppm'] as const)(
    'a damaged %s decodes or gets a message of our own',
    async (format) => {
      const whole = await new Image(noise(5, 3, 3)).encode(format);
      const edits = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(40)), { maxLength: 3 });
      await fc.assert(
        fc.asyncProperty(edits, fc.nat(whole.length), async (edits, cut) => {
          const bytes = Buffer.from(whole);
          edits.forEach(([position, value]) => (bytes[position] = value));
          const result = await readImage(bytes.subarray(0, cut % 2 ? cut : undefined)).catch(
            (error) => error.cause,
          );
          expect(result instanceof Image || result instanceof LimpidError).toBe(true);
        }),
        { numRuns: 300 },
      );
    },
  );
});
