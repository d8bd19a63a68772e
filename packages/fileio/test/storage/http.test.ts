import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

import { afterEach, expect, test, vi } from 'vitest';

import { answer, dropAfter, serveFiles, stallAfter } from '#test-support/file-server';
import { scratchFolder } from '#test-support/scratch-folder';

import { download, exists, readBytes, writeBytes } from '../../src/storage/index.js';

const FILE = Buffer.from(Array.from({ length: 5000 }, (_, index) => index % 251));
const SHA256 = createHash('sha256').update(FILE).digest('hex');

afterEach(() => vi.unstubAllEnvs());

async function setUp(serverOptions = {}) {
  const files = { file: FILE };
  const server = await serveFiles(files, serverOptions);
  const [folder, temporary] = [scratchFolder(), scratchFolder()];
  vi.stubEnv('TMPDIR', temporary);
  const partials = () => readdirSync(temporary, { recursive: true }).slice(1);
  return {
    ...server,
    files,
    folder,
    partials,
    path: join(folder, 'file'),
    file: `${server.url}/file`,
  };
}

test('a read follows redirects and outlasts a busy server', async () => {
  const { url, faults } = await setUp();
  faults.push(answer(503), answer(302, { location: '/file' }));
  expect(await readBytes(`${url}/moved`)).toEqual(FILE);
});

test('a redirect loop is an error', async () => {
  const { file, faults } = await setUp();
  faults.push(...Array(30).fill(answer(302, { location: '/file' })));
  await expect(readBytes(file)).rejects.toThrow('redirect count exceeded');
});

test('a missing file is asked for once, and its error holds no secret', async () => {
  const { url, file, requests } = await setUp();
  const withSecrets = `${url.replace('//', '//me:p%40ss@')}/none?token=1`;

  await expect(readBytes(withSecrets)).rejects.toThrow(
    `cannot download ${url}/none: the server answered 404 Not Found.`,
  );
  expect(requests.map(({ headers }) => headers.authorization)).toEqual([
    `Basic ${btoa('me:p@ss')}`,
  ]);
  expect([await exists(file), await exists(`${url}/none`)]).toEqual([true, false]);
  await expect(writeBytes(file, '')).rejects.toThrow('read-only');
});

test('a refusal is not taken for a missing file', async () => {
  const { file, faults } = await setUp();
  faults.push(answer(403));
  await expect(exists(file)).rejects.toThrow('403 Forbidden');
});

test.each([() => undefined, stallAfter(10)])('a silent server times out', async (fault) => {
  const { file, faults } = await setUp();
  faults.push(fault);
  await expect(readBytes(file, { timeout: 0.1, retries: 0 })).rejects.toThrow(
    'sent nothing for 0.1 s',
  );
});

test('a body that is compressed in spite of the request is read whole', async () => {
  const { file, faults } = await setUp();
  const packed = gzipSync(FILE);
  const headers = { 'content-encoding': 'gzip', 'content-length': packed.length };
  faults.push((response) => response.writeHead(200, headers).end(packed));
  expect(await readBytes(file)).toEqual(FILE);
});

test('a declared size beyond the limit is refused', async () => {
  const { file, faults } = await setUp();
  faults.push((response) => response.writeHead(200, { 'content-length': 2 ** 40 }).write('x'));
  await expect(readBytes(file)).rejects.toThrow('larger than the limit');
});

test('a download outlasts more drops than its retries, as long as it advances', async () => {
  const { file, path, faults, requests, partials } = await setUp();
  let cut = () => undefined;
  const dropOnceHeard = (response, body) => {
    cut = () => void response.destroy();
    response.write(body.subarray(0, 1000));
  };
  faults.push(dropOnceHeard, dropOnceHeard, dropOnceHeard);

  const onProgress = ({ done }) => done <= 3000 && cut();
  await download(file, path, { sha256: SHA256, retries: 1, onProgress });
  expect(readFileSync(path)).toEqual(FILE);
  expect(requests.map(({ headers }) => headers.range)).toEqual([
    undefined,
    'bytes=1000-',
    'bytes=2000-',
    'bytes=3000-',
  ]);
  expect(partials()).toEqual([]);
});

/** Starts a download, and aborts it once 2000 bytes have come. */
async function interrupt({ file, path, faults, folder }) {
  const controller = new AbortController();
  faults.push(stallAfter(2000));
  await expect(
    download(file, path, { signal: controller.signal, onProgress: () => controller.abort() }),
  ).rejects.toMatchObject({ name: 'AbortError' });
  expect(readdirSync(folder)).toEqual([]);
}

test('an interrupted download leaves no file, and the next one resumes it', async () => {
  const scene = await setUp();
  await interrupt(scene);

  const progress = [];
  await download(scene.file, scene.path, { onProgress: (step) => progress.push(step) });
  expect(scene.requests.at(-1).headers.range).toBe('bytes=2000-');
  expect(progress.at(-1)).toEqual({ done: 5000, total: 5000 });
  expect(readFileSync(scene.path)).toEqual(FILE);
});

test.each([
  ['has changed', true, FILE.toReversed()],
  ['has shrunk', true, FILE.subarray(0, 100)],
  ['is served without ranges', false, FILE],
])('a download starts again if the file %s', async (_, ranges, content) => {
  const scene = await setUp({ ranges });
  await interrupt(scene);

  scene.files.file = Buffer.from(content);
  await download(scene.file, scene.path);
  expect(readFileSync(scene.path)).toEqual(Buffer.from(content));
});

test('a body that is always cut short fails, and leaves no file', async () => {
  const { file, path, folder, faults } = await setUp({ ranges: false });
  faults.push(...Array(5).fill(dropAfter(100)));

  await expect(download(file, path, { retries: 1 })).rejects.toThrow(
    'closed before the whole file',
  );
  expect(readdirSync(folder)).toEqual([]);
});

test('a wrong hash keeps the old file and nothing of the new one', async () => {
  const { file, path, folder, partials } = await setUp();
  await writeBytes(path, 'old');

  await expect(download(file, path, { sha256: '0123abcd' })).rejects.toThrow(
    `its SHA-256 is ${SHA256}, but should start with 0123abcd`,
  );
  expect([readdirSync(folder), readFileSync(path, 'utf8'), partials()]).toEqual([
    ['file'],
    'old',
    [],
  ]);
});

test('downloads of one file at once all succeed', async () => {
  const { file, path, folder } = await setUp();
  await Promise.all([1, 2, 3, 4].map(() => download(file, path, { sha256: SHA256 })));
  expect([readdirSync(folder), readFileSync(path)]).toEqual([['file'], FILE]);
});
