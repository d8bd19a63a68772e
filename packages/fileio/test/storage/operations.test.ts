import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

import { expect, onTestFinished, test, vi } from 'vitest';

import { ROOT, testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { s3Environment } from '#test-support/storage-servers';

import {
  backendFor,
  exists,
  joinUri,
  listFiles,
  listImages,
  readBytes,
  readText,
  registerBackend,
  remove,
  writeBytes,
} from '../../src/storage/index.js';

test('a file is written, found, read and removed, by path or by file: URL', async () => {
  const path = join(scratchFolder(), 'new folder', 'é #1.txt');
  await writeBytes(path, [Buffer.from('a\r\n'), Buffer.from('b')]);

  expect(await readText(pathToFileURL(path).href)).toBe('a\nb');
  await remove(path);
  await remove(path);
  expect(await exists(path)).toBe(false);
  await expect(readBytes(path)).rejects.toThrow(`cannot read ${path}: no such file or folder`);
});

test('a listing is in natural order, and follows links but not in a loop', async () => {
  const folder = scratchFolder();
  for (const name of ['10.png', '2.png', 'a/1.png', '._2.png', 'notes.txt']) {
    await writeBytes(join(folder, name), '');
  }
  symlinkSync(join(folder, 'a'), join(folder, 'b'), 'junction');
  symlinkSync(folder, join(folder, 'a', 'up'), 'junction');

  expect(await listFiles(folder)).toEqual(['._2.png', '2.png', '10.png', 'notes.txt']);
  expect(await listImages(folder, { recursive: true })).toEqual([
    '2.png',
    '10.png',
    'a/1.png',
    'b/1.png',
  ]);
});

test.each([
  ['s3://bucket/', ['a\\b', '1 #.png'], 's3://bucket/a/b/1 #.png'],
  ['cluster:s3://bucket/a', ['', 'b'], 'cluster:s3://bucket/a/b'],
  ['http://127.0.0.1/set', ['a/1 #%.png'], 'http://127.0.0.1/set/a/1%20%23%25.png'],
  ['data', ['a', 'b.png'], join('data', 'a', 'b.png')],
])('names are joined onto %s', (base, parts, joined) => {
  expect(joinUri(base, ...parts)).toBe(joined);
});

test("MMEngine's and BasicSR's names for the disk choose one backend", async () => {
  const disk = await backendFor('a.png');
  for (const args of [null, { backend: 'local' }, { backend: 'disk' }, { type: 'disk' }]) {
    expect(await backendFor('a.png', args)).toBe(disk);
  }
});

test.each([
  ['a', { backend: 'memcache' }, 'no storage backend "memcache". Did you mean "memcached"?'],
  ['gs://a/b', {}, 'no storage backend handles gs://'],
  [
    'a',
    { backend: 'petrel', path_maping: {} },
    'no option "path_maping". Did you mean "path_mapping"?',
  ],
  ['a', { backend: 'http', timeout: '5' }, '"timeout" must be a number'],
  ['a', { backend: 'http', headers: ['a'] }, '"headers" must be a mapping'],
])('a mistake in %s with %j is named', async (uri, args, message) => {
  await expect(backendFor(uri, args)).rejects.toThrow(message);
});

test('options that only Python clients use are reported once', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  onTestFinished(() => warn.mockRestore());

  await backendFor('a', { backend: 'lmdb', readahead: true });
  await backendFor('b', { backend: 'lmdb', readahead: true });
  expect(warn.mock.calls).toEqual([['the lmdb backend does not use readahead.']]);
});

test('a registered backend is chosen by scheme or by name, and says what it cannot do', async () => {
  const echo = {
    schemes: ['echo'],
    options: ['suffix'],
    create: ({ suffix = '' }) => ({
      read: async (uri) => Buffer.from(uri + suffix),
      exists: async () => true,
    }),
  };
  registerBackend('echo', echo);

  expect(await readText('echo://a')).toBe('echo://a');
  expect(await readText('a', { backend: 'echo', suffix: '!' })).toBe('a!');
  await expect(writeBytes('echo://a', '')).rejects.toThrow('is read-only');
  await expect(listFiles('echo://a')).rejects.toThrow('has no listings');
  expect(() => registerBackend('other', echo)).toThrow('already a storage backend for "echo"');

  registerBackend(
    'other',
    { ...echo, create: () => echo.create({ suffix: '?' }) },
    { force: true },
  );
  expect(await readText('echo://a')).toBe('echo://a?');
});

test('without its clients the disk still works, and S3 and the LMDB writer say what to install', () => {
  const hideClients = `export const resolve = (name, context, next) =>
    next(/^(@aws-sdk|lmdb$|memjs$)/.test(name) ? 'not-installed' : name, context);`;
  const script = `
    import { register } from 'node:module';
    register('data:text/javascript,' + encodeURIComponent(${JSON.stringify(hideClients)}));
    const { backendFor, createLmdb } = await import('@limpid/fileio/storage');
    const [source, target] = process.argv.slice(1);
    await backendFor('s3://bucket/key').catch((error) => console.log(error.message));
    await createLmdb(source, target).catch((error) => console.log(error.message));
    console.log((await createLmdb(source, target, { dataFormat: 1 })).length);`;
  const paths = [testData('lmdb', 'python-basicsr.lmdb'), join(scratchFolder(), 'a.lmdb')];

  const output = execFileSync(process.execPath, ['--input-type=module', '-e', script, ...paths], {
    cwd: ROOT,
    env: { ...process.env, ...s3Environment('http://127.0.0.1:1') },
    encoding: 'utf8',
  });
  expect(output.split('\n')).toEqual([
    'S3 needs the package @aws-sdk/client-s3. Run "npm install @aws-sdk/client-s3".',
    'LMDB data format 2 needs the package lmdb. Run "npm install lmdb".',
    '3',
    '',
  ]);
});
