import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { encodeSafetensors, readCheckpoint, writeCheckpoint } from '../../src/checkpoint/index.js';
import { registerBackend } from '../../src/storage/index.js';

const ones = new Map([['w', { dtype: 'float32', shape: [2], data: Float32Array.of(1, 1) }]]);

const shelf = new Map();
registerBackend('shelf', {
  schemes: ['shelf'],
  create: () => ({
    read: async (uri) => shelf.get(uri),
    exists: async (uri) => shelf.has(uri),
    write: async (uri, pieces) => void shelf.set(uri, Buffer.concat(pieces)),
  }),
});

describe.each(['safetensors', 'pth'])('%s', (format) => {
  test.each(['types.pth', 'layouts.pth'])('keeps the tensors of %s, in order', async (name) => {
    const { tensors } = await readCheckpoint(testData('checkpoints', name));
    const path = join(scratchFolder(), `out.${format}`);
    await writeCheckpoint(path, tensors, { metadata: { note: 'café' } });

    const copy = await readCheckpoint(path);
    expect([copy.format, copy.metadata]).toEqual([format, { note: 'café' }]);
    expect([...copy.tensors]).toEqual([...tensors]);
  });

  test('goes to a storage backend and back, under a key', async () => {
    await writeCheckpoint(`shelf://a.${format}`, ones, { under: 'params' });
    const { tensors } = await readCheckpoint(`shelf://a.${format}`);
    expect([...tensors]).toEqual([['params.w', ones.get('w')]]);
  });

  test('refuses data that does not fill its shape, and writes nothing', async () => {
    const folder = scratchFolder();
    const short = new Map([['w', { ...ones.get('w'), shape: [3] }]]);
    await expect(writeCheckpoint(join(folder, `a.${format}`), short)).rejects.toThrow(
      '"w" is declared as float32 [3], but its data is a Float32Array of length 2',
    );
    expect(readdirSync(folder)).toEqual([]);
  });
});

test('a file that is read in several parts comes back whole', async () => {
  const data = new Uint32Array(9_000_001).map((_, index) => index);
  const path = join(scratchFolder(), 'large.safetensors');
  await writeCheckpoint(path, new Map([['w', { dtype: 'uint32', shape: [data.length], data }]]));

  const copy = (await readCheckpoint(path)).tensors.get('w').data;
  expect([copy.length, copy.findIndex((value, index) => value !== index)]).toEqual([9_000_001, -1]);
});

test('safetensors is laid out as its specification says', () => {
  const header = '{"__metadata__":{},"w":{"dtype":"F32","shape":[2],"data_offsets":[0,8]}}';
  expect(Buffer.from(encodeSafetensors(ones)).toString('latin1')).toBe(
    `\x48\0\0\0\0\0\0\0${header}\0\0\x80\x3f\0\0\x80\x3f`,
  );
});

test('an unknown extension is refused', async () => {
  await expect(writeCheckpoint('a.onnx', ones)).rejects.toThrow('Use .safetensors or .pth');
});
