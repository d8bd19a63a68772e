import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { paint } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { LimpidError } from '../../src/base/index.js';
import { Image } from '../../src/image/index.js';
import { frameTfRecord } from '../../src/serialization/index.js';
import { readStoredImage, readTfRecordImages, writeLmdb } from '../../src/storage/index.js';

/** Written by the Python package tfrecord: one image with its channels first, and one with them last. */
const FIXTURE = readFileSync(testData('serialization', 'two-images.tfrecords'));
const FIRST_END = Number(FIXTURE.readBigUInt64LE()) + 16;
const pictureOf = (offset) => paint(5, 4, 3, (x, y, c) => 100 * c + 10 * y + x + offset);

function reader() {
  const path = join(scratchFolder(), 'set.tfrecords');
  return async (bytes) => {
    writeFileSync(path, bytes);
    const images = [];
    for await (const { image } of readTfRecordImages(path)) {
      const { width, height, channels, data } = image;
      images.push({ width, height, channels, data });
    }
    return images;
  };
}

const varint = (value) => (value < 128 ? [value] : [128 + (value % 128), ...varint(value >> 7)]);
const field = (number, bytes) => [number * 8 + 2, ...varint(bytes.length), ...bytes];
const feature = (name, kind, list) =>
  field(1, [...field(1, Buffer.from(name)), ...field(2, field(kind, list))]);

function example(shape, pixels, isPacked = true) {
  const sides = isPacked
    ? field(1, shape.flatMap(varint))
    : shape.flatMap((side) => [8, ...varint(side)]);
  const features = [...feature('data', 1, field(1, pixels)), ...feature('shape', 3, sides)];
  return frameTfRecord(Uint8Array.from(field(1, features)));
}

describe('the images of a .tfrecords file', () => {
  it('are read from both layouts, whatever other features there are', async () => {
    expect(await reader()(FIXTURE)).toEqual([pictureOf(0), pictureOf(1)]);
  });

  it('are framed as Python frames them', () => {
    expect(frameTfRecord(FIXTURE.subarray(12, FIRST_END - 4))).toEqual(
      FIXTURE.subarray(0, FIRST_END),
    );
  });

  it('come back at any size, from packed and unpacked shapes', async () => {
    const read = reader();
    const sizes = [
      fc.constantFrom(1, 3),
      fc.integer({ min: 1, max: 5 }),
      fc.integer({ min: 1, max: 140 }),
    ];
    const property = fc.asyncProperty(
      ...sizes,
      fc.boolean(),
      async (planes, height, width, isPacked) => {
        const pixels = Array.from({ length: planes * height * width }, (_, index) => index % 251);
        expect(await read(example([planes, height, width], pixels, isPacked))).toEqual([
          paint(width, height, planes, (x, y, c) => ((c * height + y) * width + x) % 251),
        ]);
      },
    );
    await fc.assert(property, { numRuns: 30 });
  });

  it('are refused when any byte is changed, or the file is cut inside a record', async () => {
    const read = reader();
    const place = fc.integer({ min: 1, max: FIXTURE.length - 1 }).filter((at) => at !== FIRST_END);
    const property = fc.asyncProperty(place, fc.integer({ min: 1, max: 255 }), async (at, bits) => {
      const changed = FIXTURE.map((byte, index) => (index === at ? byte ^ bits : byte));
      await expect(read(changed)).rejects.toThrow(/set.tfrecords: .*(checksum|not a TFRecord)/);
      await expect(read(FIXTURE.subarray(0, at))).rejects.toThrow(
        /set.tfrecords: the file is truncated/,
      );
    });
    await fc.assert(property, { numRuns: 50 });
  });

  it('give an image or a LimpidError for any bytes under a sound checksum', async () => {
    const read = reader();
    const content = FIXTURE.subarray(12, FIRST_END - 4);
    const edits = fc.array(fc.tuple(fc.nat(content.length - 1), fc.nat(255)), { maxLength: 3 });
    const property = fc.asyncProperty(edits, async (changes) => {
      const changed = Uint8Array.from(content);
      changes.forEach(([at, value]) => (changed[at] = value));
      const result = await read(frameTfRecord(changed)).catch((error) => error);
      expect(result instanceof LimpidError || result[0].data.length === 60).toBe(true);
    });
    await fc.assert(property, { numRuns: 150 });
  });

  it.each([
    [gzipSync(FIXTURE), 'It is compressed: run gunzip on it.'],
    [Buffer.from('<!DOCTYPE html><title>Quota exceeded</title>'), 'this is not a TFRecord file.'],
    [example([3, 2, 2], [1, 2, 3]), 'record 1: 3 bytes of shape [3, 2, 2] are not'],
    [example([3, 1, 1, 1], [1, 2, 3]), 'shape [3, 1, 1, 1] are not'],
    [
      frameTfRecord(Uint8Array.from(field(1, feature('image/encoded', 1, [])))),
      'found "image/encoded".',
    ],
  ])('say what another kind of file is (%#)', async (bytes, message) => {
    await expect(reader()(bytes)).rejects.toThrow(message);
  });
});

describe('writeLmdb', () => {
  async function* named(...names) {
    for (const [index, name] of names.entries()) {
      yield await Promise.resolve([name, new Image(pictureOf(index))]);
    }
  }

  it('stores images as they come', async () => {
    const path = join(scratchFolder(), 'set.lmdb');
    expect(await writeLmdb(named('b', 'a.1'), path, { dataFormat: 1 })).toEqual(['b', 'a.1']);
    expect((await readStoredImage(`${path}/a.1`)).data).toEqual(pictureOf(1).data);
  });

  it('leaves nothing behind for a name that comes twice, or for no images', async () => {
    const path = join(scratchFolder(), 'set.lmdb');
    await expect(writeLmdb(named('a', 'a'), path)).rejects.toThrow('would share the key "a"');
    await expect(writeLmdb(named(), path)).rejects.toThrow('there are no images');
    expect(existsSync(path)).toBe(false);
  });
});
