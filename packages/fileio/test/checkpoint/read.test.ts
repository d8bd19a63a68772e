import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { mutationsOf } from '#test-support/mutations';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { LimpidError } from '../../src/base/index.js';
import { readCheckpoint, toFloat32 } from '../../src/checkpoint/index.js';
import { dumps } from '../../src/serialization/index.js';
import { zipChunks } from '../../src/serialization/zip.js';

// Made by PyTorch, with tools/interop/checkpoint_fixtures.py.
const fixture = (name) => testData('checkpoints', name);
const count = (length) => Array.from({ length }, (_, index) => index);

function contents({ tensors }) {
  const entries = [...tensors].map(([key, tensor]) => [
    key,
    [tensor.shape, [...toFloat32(tensor)]],
  ]);
  return Object.fromEntries(entries);
}

test.each([
  ['types.pth', 'pth', 13],
  ['types-legacy.pth', 'legacy pth', 10],
  ['types.safetensors', 'safetensors', 13],
])('reads every element type in %s', async (name, format, types) => {
  const checkpoint = await readCheckpoint(fixture(name));
  expect(checkpoint.format).toBe(format);
  expect(checkpoint.tensors.size).toBe(types);

  for (const [dtype, tensor] of checkpoint.tensors) {
    const values = dtype === 'bool' ? [1, 0, 1] : [dtype.startsWith('u') ? 2 : -2, 0, 3];
    expect([tensor.dtype, tensor.shape, [...toFloat32(tensor)]]).toEqual([dtype, [3], values]);
  }
});

test('decodes the edges of float16', () => {
  const data = Uint16Array.of(0x0001, 0x0400, 0x7bff, 0x8000, 0xfc00, 0x7e00);
  expect([...toFloat32({ dtype: 'float16', shape: [6], data })]).toEqual([
    2 ** -24,
    2 ** -14,
    65504,
    -0,
    -Infinity,
    NaN,
  ]);
});

test('reads the metadata of safetensors', async () => {
  expect((await readCheckpoint(fixture('types.safetensors'))).metadata).toEqual({ note: 'café' });
});

describe.each(['', '-legacy', '-protocol-5', '-zip64', '-cuda'])('layouts%s.pth', (variant) => {
  const path = fixture(`layouts${variant}.pth`);
  // prettier-ignore
  const expected = {
    odd: [[1], [7]],
    base: [[2, 3, 4], count(24)],
    same: [[2, 3, 4], count(24)],
    row: [[4], [20, 21, 22, 23]],
    column: [[2, 3], [1, 5, 9, 13, 17, 21]],
    transposed: [[4, 3], [0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11]],
    expanded: [[2, 2], [1, 2, 1, 2]],
    channels_last: [[1, 2, 2, 2], count(8)],
    scalar: [[], [5]],
    empty: [[0, 3], []],
    parameter: [[2], [1, 1]],
    tagged: [[2], [1, 1]],
  };

  test('gives contiguous tensors for shared and strided storage', async () => {
    expect(contents(await readCheckpoint(path))).toEqual(expected);
  });

  test("reads a caller's bytes at any alignment, and leaves them as they were", async () => {
    const bytes = Buffer.concat([Buffer.of(0), readFileSync(path)]).subarray(1);
    expect(contents(await readCheckpoint(bytes))).toEqual(expected);
    expect(bytes).toEqual(readFileSync(path));
  });
});

test.each(['types.pth', 'types-legacy.pth', 'types.safetensors'])(
  'the tensors of %s are views of one buffer',
  async (name) => {
    const { tensors } = await readCheckpoint(fixture(name));
    expect(new Set([...tensors.values()].map(({ data }) => data.buffer)).size).toBe(1);
  },
);

test('finds the tensors among framework objects, and passes those over', async () => {
  expect(contents(await readCheckpoint(fixture('training-run.pth')))).toEqual({
    'state_dict.generator.weight': [[2], [1, 1]],
    'optimizer.state.0.exp_avg': [[2], [0, 0]],
  });
});

test.each(['module.pth', 'module-legacy.pth', 'torchscript.pt'])(
  '%s gives its state dict',
  async (name) => {
    expect(contents(await readCheckpoint(fixture(name)))).toEqual({
      '0.weight': [[1, 1, 1, 1], [2]],
      '0.bias': [[1], [3]],
      '1.weight': [[1], [1]],
      '1.bias': [[1], [0]],
      '1.running_mean': [[1], [0]],
      '1.running_var': [[1], [1]],
      '1.num_batches_tracked': [[], [0]],
    });
  },
);

test('names a lone tensor', async () => {
  expect(contents(await readCheckpoint(fixture('lone.pth')))).toEqual({ tensor: [[2], [1, 1]] });
});

describe('a file that cannot be read is named for what it is', () => {
  const pthOf = (value) =>
    Buffer.concat(zipChunks(new Map([['m/data.pkl', [dumps(value, { format: 'pickle' })]]])));
  const doubled = (times) => (times === 0 ? [] : Array(2).fill(doubled(times - 1)));
  const zipOf = (...names) => Buffer.concat(zipChunks(new Map(names.map((name) => [name, []]))));
  const cutShort = (name) => readFileSync(fixture(name)).subarray(0, -20);

  test.each([
    ['an HTML page', '\n<!DOCTYPE html><html>Virus scan warning</html>'],
    ['a Git LFS pointer', 'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n'],
    ['is empty', ''],
    ['It is text: "Not Found"', 'Not Found'],
    ['neither a PyTorch checkpoint nor safetensors', Buffer.of(1, 2, 3)],
    ['a compressed archive', gzipSync('weights')],
    ['a tar archive', `${'weights.pth'.padEnd(257, '\0')}ustar`],
    ['is truncated', cutShort('types.pth')],
    ['is truncated', cutShort('types-legacy.pth')],
    ['is truncated', cutShort('types.safetensors')],
    ['a zip archive, not a checkpoint', zipOf('models/a.pth')],
    ['unsupported type torch.ComplexFloatStorage', readFileSync(fixture('complex.pth'))],
    ['over the limit', readFileSync(fixture('vast.pth'))],
    ['over the limit', pthOf(doubled(40))],
    ['a plain pickle', readFileSync(testData('serialization', 'protocol-4.pkl'))],
    ['a NumPy archive', readFileSync(testData('serialization', 'arrays.npz'))],
  ])('%s', async (cause, content) => {
    const path = join(scratchFolder(), 'model.pth');
    writeFileSync(path, content);

    const error = await readCheckpoint(path).catch((error) => error);
    expect(error).toBeInstanceOf(LimpidError);
    expect(error.message).toContain(`${path}: `);
    expect(error.message).toContain(cause);
  });

  test('a missing file', async () => {
    await expect(readCheckpoint('absent.pth')).rejects.toThrow(/absent.pth: no such file/);
  });
});

test.each([
  'types.safetensors',
  'types.pth',
  'layouts.pth',
  'layouts-legacy.pth',
  'layouts-zip64.pth',
  'training-run.pth',
  'module-legacy.pth',
])('a damaged %s gives whole tensors or a clear error', async (name) => {
  const property = fc.asyncProperty(mutationsOf(readFileSync(fixture(name))), async (bytes) => {
    const outcome = await readCheckpoint(bytes).catch((error) => error);
    if (outcome instanceof Error) {
      expect(outcome).toBeInstanceOf(LimpidError);
      return;
    }
    for (const { shape, data } of outcome.tensors.values()) {
      expect(data.length).toBe(shape.reduce((a, b) => a * b, 1));
    }
  });
  await fc.assert(property, { numRuns: Number(process.env.MUTATIONS ?? 500) });
});
