import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { largestDifference, sharp } from '#test-support/images';
import { mutationsOf } from '#test-support/mutations';
import { scratchFolder } from '#test-support/scratch-folder';
import { writeFiles } from '#test-support/write-files';

import { LimpidError } from '../../src/base/index.js';
import { type FlowField, readFlow, writeFlow } from '../../src/flow/index.js';
import { registerBackend } from '../../src/storage/index.js';

function floats(values: number[], order: 'LE' | 'BE' = 'LE'): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes[`writeFloat${order}`](value, 4 * index));
  return bytes;
}

const flo = (width: number, height: number, values: number[]) =>
  Buffer.concat([
    Buffer.from('PIEH'),
    Buffer.from(Int32Array.of(width, height).buffer),
    floats(values),
  ]);

const pfm = (header: string, values: number[], order?: 'BE') =>
  Buffer.concat([Buffer.from(header), floats(values, order)]);

const COLUMN: FlowField = { width: 1, height: 2, data: Float32Array.of(1, -2, 3.5, 4) };

async function bytesOf(field: FlowField, name: string): Promise<Buffer> {
  const path = join(scratchFolder(), name);
  await writeFlow(path, field);
  return readFileSync(path);
}

describe('the layout of the files', () => {
  test('.flo has rows from the top', async () => {
    const bytes = flo(1, 2, [1, -2, 3.5, 4]);
    expect(await readFlow(bytes)).toEqual(COLUMN);
    expect(await bytesOf(COLUMN, 'a.FLO')).toEqual(bytes);
  });

  test.each([
    ['PF\n1 2\n-1.0\n', undefined],
    ['PF\r\n1 2\r\n-1.000000\r\n', undefined],
    ['PF\n1\n2\n1\n', 'BE' as const],
  ])('.pfm with the header %j has rows from the bottom', async (header, order) => {
    expect(await readFlow(pfm(header, [3.5, 4, 0, 1, -2, 0], order))).toEqual(COLUMN);
  });

  test('a .pfm whose first float begins with a line feed is read in step', async () => {
    const value = Buffer.from([0x0a, 0, 0x80, 0x3f]).readFloatLE();
    expect((await readFlow(pfm('PF\n1 1\n-1\n', [value, 2, 0]))).data[0]).toBe(value);
  });

  test("KITTI's png holds 64ths of a pixel around 32768, and its flag in blue", async () => {
    const bytes = await bytesOf({ ...COLUMN, valid: Uint8Array.of(1, 0) }, 'a.png');
    const raw = await sharp(bytes).toColourspace('rgb16').raw({ depth: 'ushort' }).toBuffer();
    expect([...new Uint16Array(raw.buffer, raw.byteOffset, 6)]).toEqual([32832, 32640, 1, 0, 0, 0]);
  });

  test('huge vectors, and those that are not numbers, are unknown', async () => {
    const { data, valid } = await readFlow(flo(3, 1, [1.6e9, 1.6e9, 5, 6, 7, NaN]));
    expect([...data]).toEqual([0, 0, 5, 6, 0, 0]);
    expect([...valid!]).toEqual([0, 1, 0]);
  });
});

const fields = fc
  .record({ width: fc.integer({ min: 1, max: 6 }), height: fc.integer({ min: 1, max: 6 }) })
  .chain(({ width, height }) => {
    const count = (length: number) => ({ minLength: length, maxLength: length });
    return fc.record({
      width: fc.constant(width),
      height: fc.constant(height),
      data: fc.float32Array({ ...count(2 * width * height), min: -512, max: 511, noNaN: true }),
      valid: fc.uint8Array({ ...count(width * height), max: 1 }),
    });
  });

describe.each([
  ['flo', 0],
  ['pfm', 0],
  ['kitti', 1 / 128],
] as const)('%s', (format, tolerance) => {
  test('keeps any field and its mask, whatever the file is called', async () => {
    const path = join(scratchFolder(), 'field.bin');
    const property = fc.asyncProperty(fields, async (field) => {
      await writeFlow(path, field, { format });
      const { width, height, data, valid = field.valid.map(() => 1) } = await readFlow(path);
      const known = field.data.map((value, at) => value * field.valid[at >> 1]);

      expect([width, height, valid]).toEqual([field.width, field.height, field.valid]);
      expect(largestDifference(data, known)).toBeLessThanOrEqual(tolerance);
    });
    await fc.assert(property, { numRuns: 20 });
  });

  test('gives a whole field or a clear error, however it is damaged', async () => {
    const original = await bytesOf(COLUMN, format === 'kitti' ? 'a.png' : `a.${format}`);
    const property = fc.asyncProperty(mutationsOf(original), async (bytes) => {
      await readFlow(bytes).then(
        ({ width, height, data }) =>
          expect(data.filter(Number.isFinite)).toHaveLength(2 * width * height),
        (error: Error) => expect(error.cause).toBeInstanceOf(LimpidError),
      );
    });
    await fc.assert(property, { numRuns: 100 });
  });
});

test.each([
  ['a cut .flo', flo(2, 2, [1, 2, 3]), 'truncated: 2 × 2 vectors take 32 bytes, and it has 12'],
  ['a cut header', Buffer.from('PIEH\x01\0'), 'truncated: its header is cut short'],
  ['a .flo that is too long', flo(1, 1, [1, 2, 3]), 'damaged'],
  ['a vast size', flo(2 ** 30, 2 ** 30, []), 'over the limit'],
  ['a negative size', flo(-1, -1, [1, 2]), 'declares a size of -1 × -1'],
  ['a cut .pfm', pfm('PF\n2 1\n-1\n', [1, 2, 0]), 'truncated'],
  ['a scale of 0', pfm('PF\n1 1\n0\n', [1, 2, 0]), 'header is damaged'],
  ['a disparity map', pfm('Pf\n1 1\n-1\n', [1]), 'one channel'],
  ['an empty file', Buffer.alloc(0), 'it is empty'],
  ['text', Buffer.from('<html>'), 'it is not flow'],
])('%s gets an error that names the file and the cause', async (_, bytes, cause) => {
  const path = writeFiles({ 'bad.flo': bytes });
  await expect(readFlow(path)).rejects.toThrow(new RegExp(`bad\\.flo: .*${cause}`));
});

test('a colour picture is not taken for flow', async () => {
  const create = { width: 2, height: 2, channels: 3, background: 'red' };
  await expect(readFlow(await sharp({ create }).png().toBuffer())).rejects.toThrow(
    'a picture, not flow',
  );
});

test.each([512, -512.01, NaN])("KITTI's format refuses %d and writes nothing", async (value) => {
  const folder = scratchFolder();
  const field = { ...COLUMN, data: Float32Array.of(0, 0, 0, value) };

  await expect(writeFlow(join(folder, 'a.png'), field)).rejects.toThrow(/pixel \(0, 1\).*\.flo/);
  expect(readdirSync(folder)).toEqual([]);
});

test('a name or a field that makes no sense is refused', async () => {
  const folder = scratchFolder();
  await expect(writeFlow(join(folder, 'a.jpg'), COLUMN)).rejects.toThrow('names no flow format');
  await expect(writeFlow(join(folder, 'a.flo'), { ...COLUMN, width: 2 })).rejects.toThrow(
    'needs 8 values, not 4',
  );
});

test('flow goes to and from any storage backend', async () => {
  const files = new Map<string, Uint8Array>();
  registerBackend('shelf', {
    schemes: ['shelf'],
    create: () => ({
      exists: (uri) => Promise.resolve(files.has(uri)),
      read: (uri) => Promise.resolve(files.get(uri)!),
      write: (uri, pieces) => Promise.resolve(void files.set(uri, Buffer.concat(pieces))),
    }),
  });

  await writeFlow('shelf://a.pfm', COLUMN);
  expect(await readFlow('shelf://a.pfm')).toEqual(COLUMN);
});
