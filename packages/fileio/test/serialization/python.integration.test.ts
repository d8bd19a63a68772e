import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { ROOT, sharedData, testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { pythonWith } from '../../../../tools/setup/python.js';
import { readCheckpoint, toFloat32, writeCheckpoint } from '../../src/checkpoint/index.js';
import { dump, load } from '../../src/serialization/index.js';
import { NUMERIC_ARRAYS, PLAIN } from './python-values.js';

/** What Python's own readers make of each file. */
function readInPython(...paths) {
  const python = pythonWith('torch', 'numpy', 'pyyaml', 'safetensors');
  const script = join(ROOT, 'tools', 'interop', 'describe_files.py');
  return JSON.parse(execFileSync(python, [script, ...paths], { maxBuffer: Infinity }));
}

function described(tensors) {
  const entries = [...tensors].map(([key, tensor]) => {
    const values = Array.from(toFloat32(tensor), tensor.dtype === 'bool' ? Boolean : Number);
    return [key, { dtype: tensor.dtype, shape: tensor.shape, values }];
  });
  return Object.fromEntries(entries);
}

async function dumped(value, name, options) {
  const path = join(scratchFolder(), name);
  await dump(value, path, options);
  return path;
}

test('Python reads our JSON, YAML and pickles as it reads its own', async () => {
  const ours = await Promise.all(['a.json', 'a.yaml', 'a.pkl'].map((name) => dumped(PLAIN, name)));
  const [own, ...copies] = readInPython(testData('serialization', 'plain.json'), ...ours);
  expect(copies).toEqual([own, own, own]);
});

test.each([2, 3, 4, 5])("Python reads protocol %i with NumPy's arrays", async (protocol) => {
  const others = [new Set([[1, 2]]), Buffer.of(0, 255), -(2n ** 70n), new Map([[[1, 'a'], 2]])];
  const path = await dumped({ arrays: NUMERIC_ARRAYS, others }, 'a.pkl', { protocol });

  expect(readInPython(path)[0]).toEqual({
    arrays: described(Object.entries(NUMERIC_ARRAYS)),
    others: ['{(1, 2)}', "b'\\x00\\xff'", '-1180591620717411303424', { "(1, 'a')": '2' }],
  });
});

test('NumPy reads our .npy and .npz', async () => {
  const paths = [
    await dumped(NUMERIC_ARRAYS.float32, 'a.npy'),
    await dumped(NUMERIC_ARRAYS, 'a.npz'),
  ];
  const expected = described(Object.entries(NUMERIC_ARRAYS));
  expect(readInPython(...paths)).toEqual([expected.float32, expected]);
});

test('PyTorch reads our .pth with weights_only, and our safetensors', async () => {
  const files = ['types.pth', 'layouts.pth'].map((name) => testData('checkpoints', name));
  const checkpoints = await Promise.all(files.map((file) => readCheckpoint(file)));
  const tensors = new Map(checkpoints.flatMap((checkpoint) => [...checkpoint.tensors]));

  const folder = scratchFolder();
  const paths = ['a.pth', 'a.safetensors', 'nested.pth'].map((name) => join(folder, name));
  await writeCheckpoint(paths[0], tensors, { metadata: { note: 'kept' } });
  await writeCheckpoint(paths[1], tensors);
  await writeCheckpoint(paths[2], tensors, { under: 'params' });

  const [types, layouts, ...copies] = readInPython(...files, ...paths);
  const expected = { ...types, ...layouts };
  expect(copies).toEqual([expected, expected, { params: expected }]);
});

test('published checkpoints hold what PyTorch finds in them', async () => {
  const paths = [
    'realesr-animevideov3.pth',
    'raft-small.pth',
    'dists/weights.pt',
    'lpips/v0.1/vgg.pth',
    'blur-kernel-space/kernel.pth',
  ].map((name) => sharedData('weights', name));
  const [compact, raft, dists, lpips, kernel] = readInPython(...paths);

  const nested = Object.entries(compact.params).map(([key, value]) => [`params.${key}`, value]);
  const expected = [Object.fromEntries(nested), raft, dists, lpips, { tensor: kernel }];
  for (const [index, path] of paths.entries()) {
    const found = described((await readCheckpoint(path)).tensors);
    // As text, because a deep comparison of a million numbers is slow.
    expect(JSON.stringify(found) === JSON.stringify(expected[index]), path).toBe(true);
  }
});

test("reads EDVR's list of keys and NIQE's model", async () => {
  const keys = sharedData('formats', 'edvr', 'REDS_trainval_keys.pkl');
  const niqe = sharedData('weights', 'niqe_pris_params.npz');
  const [pythonKeys, pythonModel] = readInPython(keys, niqe);

  expect(pythonKeys).toHaveLength(27_000);
  expect((await load(keys)).map((key) => `'${key}'`)).toEqual(pythonKeys);

  const model = await load(niqe);
  expect(Object.keys(model)).toEqual(Object.keys(pythonModel));
  for (const [name, { dtype, shape, data }] of Object.entries(model)) {
    expect({ dtype, shape, values: [...data] }).toEqual(pythonModel[name]);
  }
});
