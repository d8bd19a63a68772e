import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';

import { expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { Image } from '../../src/image/index.js';
import { encodePickle } from '../../src/serialization/pickle/encode.js';
import {
  createLmdb,
  exists,
  listImages,
  lmdbKeys,
  probeStoredImage,
  readBytes,
  readStoredImage,
  readText,
  writeBytes,
} from '../../src/storage/index.js';

const BASICSR = testData('lmdb', 'python-basicsr.lmdb');
const EDVR = testData('lmdb', 'python-edvr.lmdb');
const BASICSR_NAMES = ['000/00000000.png', '001/00000000.png', 'v1.2 crop.png'];

function pattern(width, height, offset) {
  const data = Uint8Array.from({ length: width * height * 3 }, (_, index) => {
    const pixel = Math.floor(index / 3);
    return 5 * Math.floor(pixel / width) + 3 * (pixel % width) + 80 * (index % 3) + offset;
  });
  return { width, height, channels: 3, data };
}

function copyOf(database, name = 'copy.lmdb') {
  const copy = join(scratchFolder(), name);
  cpSync(database, copy, { recursive: true });
  return copy;
}

async function folderOf(images) {
  const folder = scratchFolder();
  for (const [name, raster] of Object.entries(images)) {
    await new Image(raster).save(join(folder, 'images', name));
  }
  return { folder, source: join(folder, 'images'), target: join(folder, 'set.lmdb') };
}

test.each(['python-basicsr', 'limpid-format-1', 'limpid-format-2'])(
  '%s.lmdb reads as a folder of images',
  async (name) => {
    const database = testData('lmdb', `${name}.lmdb`);
    expect(await listImages(database)).toEqual(BASICSR_NAMES);
    for (const [index, image] of BASICSR_NAMES.entries()) {
      expect(await readStoredImage(join(database, image))).toMatchObject(pattern(8, 6, 11 * index));
    }
    expect(await listImages(join(database, '001'))).toEqual(['00000000.png']);
    expect(await readText(join(database, 'meta_info.txt'))).toContain('v1.2 crop.png (6,8,3) ');
  },
);

test("EDVR's bare BGR values become RGB images", async () => {
  expect(await listImages(EDVR)).toEqual(['000_00000000', '000_00000001', '007_00000000']);
  expect(await readStoredImage(join(EDVR, '000_00000001'))).toMatchObject(pattern(44, 36, 40));
  expect(await readStoredImage(join(EDVR, '007_00000000'))).toMatchObject(pattern(44, 36, 77));
  expect(await probeStoredImage(join(EDVR, '007_00000000'))).toEqual({ width: 44, height: 36 });
});

test.each([
  [{ resolution: '3_720_1280' }, 'has 4752 bytes, but meta_info.pkl gives 3_720_1280'],
  [['000_00000000'], 'expected a dict whose "resolution" is channels_height_width'],
  [{ resolution: ['3_1_1', '3_2_2'], keys: [] }, 'need a list of as many keys'],
])('a meta_info.pkl of %j is refused', async (meta, message) => {
  const copy = copyOf(EDVR);
  writeFileSync(join(copy, 'meta_info.pkl'), encodePickle(meta));
  await expect(readStoredImage(join(copy, '000_00000000'))).rejects.toThrow(message);
});

test('a meta_info.txt from Windows lists the same names', async () => {
  const copy = copyOf(BASICSR);
  const list = join(copy, 'meta_info.txt');
  const text = readFileSync(list, 'utf8').replaceAll('/', '\\').replaceAll('\n', '  \r\n\r\n');
  writeFileSync(list, `\uFEFF${text}`, 'utf16le');
  expect(await listImages(copy)).toEqual(BASICSR_NAMES);
});

test("BasicSR's and MMEngine's arguments reach a database of any name", async () => {
  const copy = copyOf(BASICSR, 'plain');
  const value = await readBytes(join(BASICSR, '000/00000000'));

  expect(await readBytes(join(copy, '000/00000000.png'), { type: 'lmdb' })).toEqual(value);
  expect(await readBytes('000/00000000', { backend: 'lmdb', db_path: copy })).toEqual(value);
});

test('a missing key and a write are refused', async () => {
  const missing = join(BASICSR, 'none.png');
  expect([await exists(missing), await exists(join(BASICSR, '000'))]).toEqual([false, true]);
  await expect(readBytes(missing)).rejects.toThrow(`${BASICSR} has no key "none.png"`);
  await expect(writeBytes(missing, '')).rejects.toThrow('an LMDB is read-only');
});

test('several threads read one database', async () => {
  const workerData = {
    storage: new URL('../../dist/storage/index.js', import.meta.url).href,
    path: join(EDVR, '007_00000000'),
  };
  const script = `const { parentPort, workerData } = require('node:worker_threads');
    import(workerData.storage)
      .then((storage) => storage.readStoredImage(workerData.path))
      .then((image) => parentPort.postMessage(image.data));`;

  const workers = [1, 2].map(() => new Worker(script, { eval: true, workerData }));
  const messages = await Promise.all(workers.map((worker) => once(worker, 'message')));
  expect(messages.flat()).toEqual(Array(2).fill(pattern(44, 36, 77).data));
});

test.each([
  ['basicsr', 1, ['a/1', 'b/1']],
  ['basicsr', 2, ['a/1', 'b/1']],
  ['edvr', 1, ['a_1', 'b_1']],
  ['edvr', 2, ['a_1', 'b_1']],
])(
  'equal names in two folders get their own keys (%s, format %i)',
  async (layout, dataFormat, keys) => {
    const images = { 'a/1.png': pattern(40, 30, 1), 'b/1.bmp': pattern(5, 7, 2) };
    const { source, target } = await folderOf(images);
    await createLmdb(source, target, { layout, dataFormat });

    expect(lmdbKeys(target)).toEqual(keys);
    expect(readdirSync(target)).toEqual([
      'data.mdb',
      `meta_info.${layout === 'edvr' ? 'pkl' : 'txt'}`,
    ]);
    for (const [index, key] of keys.entries()) {
      expect(await readStoredImage(join(target, key))).toMatchObject(Object.values(images)[index]);
    }
  },
);

test('two images that would share a key are refused', async () => {
  const { source, target } = await folderOf({
    'a.png': pattern(2, 2, 0),
    'a.bmp': pattern(2, 2, 0),
  });
  await expect(createLmdb(source, target)).rejects.toThrow(
    'a.bmp and a.png would share the key "a"',
  );
});

test('a database is replaced only when asked, and only by a complete one', async () => {
  const { folder, source, target } = await folderOf({ 'a.png': pattern(2, 2, 0) });
  await createLmdb(source, target);
  expect(await listImages(target)).toEqual(['a.png']);
  await expect(createLmdb(source, target)).rejects.toThrow('exists. Pass --overwrite');

  writeFileSync(join(source, 'b.png'), 'broken');
  await expect(createLmdb(source, target, { overwrite: true })).rejects.toThrow('b.png');
  expect([readdirSync(folder), lmdbKeys(target)]).toEqual([['images', 'set.lmdb'], ['a']]);

  await new Image(pattern(2, 2, 9)).save(join(source, 'b.png'));
  await createLmdb(source, target, { overwrite: true });
  expect(await listImages(target)).toEqual(['a.png', 'b.png']);

  writeFileSync(join(target, 'notes.md'), '');
  await expect(createLmdb(source, target, { overwrite: true })).rejects.toThrow(
    'would lose: notes.md',
  );
});
