import { describe, expect, test } from 'vitest';

import { readImage } from '../../src/image/index.js';

const samples = async (bytes) => [...(await readImage(bytes)).data];
const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

/** A bitmap with the 40-byte header. `table` is its palette or its masks. */
function bitmap({ width, height, bits, compression = 0, table = [] as number[], pixels }) {
  const start = 54 + 4 * table.length;
  const header = words(
    0,
    0,
    start,
    40,
    width,
    height,
    1 | (bits << 16),
    compression,
    0,
    0,
    0,
    0,
    0,
  );
  return Buffer.concat([Buffer.from('BM'), header, words(...table), Buffer.from(pixels)]);
}

describe('BMP', () => {
  const greys = [0x000000, 0x0a0a0a, 0x141414, 0x1e1e1e];

  test('rows run upwards, or downwards under a negative height', async () => {
    const file = { width: 1, bits: 24, pixels: [1, 2, 3, 0, 4, 5, 6, 0] };
    expect(await samples(bitmap({ ...file, height: 2 }))).toEqual([6, 5, 4, 3, 2, 1]);
    expect(await samples(bitmap({ ...file, height: -2 }))).toEqual([3, 2, 1, 6, 5, 4]);
  });

  test('one bit a pixel indexes a palette', async () => {
    const file = {
      width: 3,
      height: 1,
      bits: 1,
      table: [0xff0000, 0x0000ff],
      pixels: [0b0100_0000],
    };
    expect(await samples(bitmap(file))).toEqual([255, 0, 0, 0, 0, 255, 255, 0, 0]);
  });

  test('5-6-5 fields are stretched to 8 bits', async () => {
    const table = [0xf800, 0x07e0, 0x001f];
    const file = { width: 1, height: 1, bits: 16, compression: 3, table, pixels: [0x01, 0xfc] };
    expect(await samples(bitmap(file))).toEqual([255, 130, 8]);
  });

  test('a fourth byte is alpha unless it is zero throughout', async () => {
    const file = { width: 1, height: 1, bits: 32 };
    expect(await samples(bitmap({ ...file, pixels: [1, 2, 3, 0] }))).toEqual([3, 2, 1]);
    expect(await samples(bitmap({ ...file, pixels: [1, 2, 3, 9] }))).toEqual([3, 2, 1, 9]);
  });

  test('8-bit runs, literals and jumps are followed', async () => {
    const pixels = [1, 3, 0, 3, 1, 2, 3, 0, 0, 0, 0, 2, 2, 0, 2, 1, 0, 1];
    const file = { width: 4, height: 2, bits: 8, compression: 1, table: greys, pixels };
    expect(await samples(bitmap(file))).toEqual([0, 0, 10, 10, 30, 10, 20, 30]);
  });

  test('4-bit runs alternate two colours', async () => {
    const pixels = [3, 0x12, 0, 3, 0x32, 0x10, 0, 1];
    const file = { width: 6, height: 1, bits: 4, compression: 2, table: greys, pixels };
    expect(await samples(bitmap(file))).toEqual([10, 20, 10, 30, 20, 10]);
  });

  test('the OS/2 header has short sizes and a palette of triples', async () => {
    const header = words(0, 0, 32, 12, 1 | (1 << 16), 1 | (1 << 16));
    const file = Buffer.concat([Buffer.from('BM'), header, Buffer.of(0, 0, 0, 1, 2, 3, 0x80)]);
    expect(await samples(file)).toEqual([3, 2, 1]);
  });
});

describe('PPM', () => {
  const file = (text) => Buffer.from(text, 'latin1');

  test('text may have comments and any line ends', async () => {
    const text = 'P3\r\n# by hand\r\n2 1 # size\r\n15\r\n15 0 0\r\n\r\n 0\t1 5  ';
    expect(await samples(file(text))).toEqual([255, 0, 0, 0, 17, 85]);
  });

  test('binary samples that look like blanks are samples', async () => {
    expect(await samples(file('P5 2 1 255\n\n '))).toEqual([10, 32]);
    expect(await samples(file('P5\r\n2 1\r\n255\r\n\n '))).toEqual([10, 32]);
  });

  test('ten bits are big-endian, and stretched to 16', async () => {
    expect(await samples(file('P5 2 1 1023\n\x03\xff\x00\x01'))).toEqual([65535, 64]);
  });

  test('a value above the declared largest is an error', async () => {
    await expect(readImage(file('P2 1 1 15 16'))).rejects.toThrow(/value 16, above/);
  });
});
