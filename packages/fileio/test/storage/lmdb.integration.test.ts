import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { ROOT, sharedData, testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { pythonWith } from '../../../../tools/setup/python.js';
import { decodePickle } from '../../src/serialization/pickle/decode.js';
import { createLmdb, listImages, lmdbKeys, readStoredImage } from '../../src/storage/index.js';
import { writeFormat1 } from '../../src/storage/lmdb/format-1-writer.js';
import { LmdbReader } from '../../src/storage/lmdb/reader.js';

const python = pythonWith('lmdb', 'numpy', 'opencv-python-headless');
const sha256 = (data) => createHash('sha256').update(data).digest('hex');

function seenByPython(database, ...flags) {
  const script = join(ROOT, 'tools', 'interop', 'lmdb_digest.py');
  return JSON.parse(execFileSync(python, [script, database, ...flags], { maxBuffer: Infinity }));
}

async function pixelsOf(database) {
  const entries = [];
  for (const key of lmdbKeys(database)) {
    entries.push([key, sha256((await readStoredImage(join(database, key))).data)]);
  }
  return Object.fromEntries(entries);
}

test.each(['gt.lmdb', 'lq.lmdb'])(
  "BasicSR's %s gives the pixels that Python gets",
  async (name) => {
    const database = sharedData('formats', 'basicsr', name);
    expect(await listImages(database)).toEqual(['baboon.png', 'comic.png']);
    expect(await pixelsOf(database)).toEqual(seenByPython(database).pixels);
  },
);

test.each([
  ['basicsr', sharedData('sr', 'Set5', 'original')],
  ['edvr', testData('lmdb', 'python-edvr.lmdb')],
])("Python reads a database of format 1 in %s's layout", async (layout, source) => {
  const target = join(scratchFolder(), 'set.lmdb');
  await createLmdb(source, target, { layout, dataFormat: 1 });

  const originals = [];
  for (const name of await listImages(source)) {
    originals.push(sha256((await readStoredImage(join(source, name))).data));
  }
  expect(Object.values(seenByPython(target).pixels)).toEqual(originals);
});

test('a database of format 2 converts in place to one that Python reads', async () => {
  const source = sharedData('formats', 'basicsr', 'lq.lmdb');
  const target = join(scratchFolder(), 'set.lmdb');
  await createLmdb(source, target);
  await createLmdb(target, target, { dataFormat: 1, overwrite: true });
  expect(seenByPython(target).pixels).toEqual(seenByPython(source).pixels);
});

test("Python reads and edits a tree of REDS's 27,000 keys, and Limpid reads the result", async () => {
  const keys = decodePickle(readFileSync(sharedData('formats', 'edvr', 'REDS_trainval_keys.pkl')));
  const valueOf = (key, index) => Buffer.alloc(index % 100 === 0 ? index / 4 : index % 300, key);
  const expected = Object.fromEntries(keys.map((key, index) => [key, sha256(valueOf(key, index))]));
  const database = scratchFolder();

  async function* entries() {
    yield* keys.map((key, index) => [Buffer.from(key), valueOf(key, index)]).reverse();
  }
  await writeFormat1(join(database, 'data.mdb'), entries());

  expect(seenByPython(database)).toMatchObject({ values: expected, entries: 27_000, depth: 3 });
  expect(seenByPython(database, '--edit').values).toEqual(expected);

  const reader = new LmdbReader(join(database, 'data.mdb'));
  expect(Object.fromEntries(reader.keys().map((key) => [key, sha256(reader.get(key))]))).toEqual(
    expected,
  );
  reader.close();
});
