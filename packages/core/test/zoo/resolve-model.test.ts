import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

import { encodeSafetensors } from '@limpid/fileio/checkpoint';
import { writeBytes } from '@limpid/fileio/storage';
import { afterEach, expect, test, vi } from 'vitest';

import { serveFiles } from '#test-support/file-server';
import { scratchFolder } from '#test-support/scratch-folder';

import { resolveModel } from '../../src/zoo/index.js';

const tensor = { dtype: 'float32', shape: [3], data: Float32Array.of(1, 2, 3) };
const WEIGHTS = Buffer.from(encodeSafetensors(new Map([['weight', tensor]])));
const HASH_PREFIX = createHash('sha256').update(WEIGHTS).digest('hex').slice(0, 8);

afterEach(() => vi.unstubAllEnvs());

async function setUp(served = WEIGHTS) {
  const publisher = await serveFiles({ 'v1/net.pth': served });
  const cache = scratchFolder();
  vi.stubEnv('LIMPID_CACHE', cache);
  vi.stubEnv('LIMPID_MIRROR', undefined);
  vi.stubEnv('LIMPID_OFFLINE', undefined);
  vi.stubEnv('TMPDIR', scratchFolder());

  const url = `${publisher.url}/v1/net.pth`;
  const zoo = [
    { name: 'hashed', weights: { url, sha256: HASH_PREFIX } },
    { name: 'unhashed', weights: { url } },
    { name: 'shared', weights: { page: 'a shared folder', item: 'the net', file: 'net.pth' } },
    { name: 'bundled', weights: { bundled: pathToFileURL(join(cache, 'own.safetensors')) } },
  ];
  const cached = () => readdirSync(cache, { recursive: true }).filter((name) => name !== 'models');
  return { publisher, url, zoo, cache, cached, path: join(cache, 'models', 'net.pth') };
}

test.each(['hashed', 'unhashed'])(
  'the %s model is downloaded once, and then works offline',
  async (name) => {
    const { publisher, zoo, path } = await setUp();
    const onProgress = vi.fn();

    expect(await resolveModel(name, zoo, { onProgress })).toBe(path);
    expect(onProgress).toHaveBeenLastCalledWith({ done: WEIGHTS.length, total: WEIGHTS.length });
    expect(await resolveModel(name, zoo, { offline: true })).toBe(path);
    expect([readFileSync(path), publisher.requests.length]).toEqual([WEIGHTS, 1]);
  },
);

test.each(['hashed', 'shared'])(
  'a mirror serves the %s model in place of its publisher',
  async (name) => {
    const { publisher, zoo } = await setUp();
    const mirror = await serveFiles({ 'copies/net.pth': WEIGHTS });
    vi.stubEnv('LIMPID_MIRROR', `${mirror.url}/copies/`);

    expect(readFileSync(await resolveModel(name, zoo))).toEqual(WEIGHTS);
    expect(publisher.requests).toEqual([]);
  },
);

test('offline, nothing is asked for, and the error says what to fetch', async () => {
  const { publisher, url, zoo, path } = await setUp();
  vi.stubEnv('LIMPID_OFFLINE', '1');

  await expect(resolveModel('hashed', zoo)).rejects.toThrow(
    `Download ${url} and save it as ${path}.`,
  );
  await expect(resolveModel(url, zoo)).rejects.toThrow('offline');
  expect(publisher.requests).toEqual([]);

  vi.stubEnv('LIMPID_OFFLINE', '0');
  expect(existsSync(await resolveModel('hashed', zoo))).toBe(true);
});

test.each([
  ['hashed', Buffer.concat([WEIGHTS, Buffer.of(0)]), `should start with ${HASH_PREFIX}`],
  ['unhashed', Buffer.from('<!DOCTYPE html><title>Sign in</title>'), 'the downloaded file'],
  ['unhashed', WEIGHTS.subarray(0, -4), 'the downloaded file'],
])('a wrong file for the %s model stays out of the cache %#', async (name, served, message) => {
  const { zoo, cached } = await setUp(served);
  await expect(resolveModel(name, zoo)).rejects.toThrow(message);
  expect(cached()).toEqual([]);
});

test('a model on a file-sharing site works once it is saved where the error says', async () => {
  const { zoo, path } = await setUp();
  await expect(resolveModel('shared', zoo)).rejects.toThrow(
    `Download the net from a shared folder and save it as ${path}.`,
  );
  await writeBytes(path, WEIGHTS);
  expect(await resolveModel('shared', zoo)).toBe(path);
});

test('bundled weights, paths and addresses are used where they are', async () => {
  const { url, zoo, cache } = await setUp();
  const own = join(cache, 'own.safetensors');
  await expect(resolveModel('bundled', zoo)).rejects.toThrow('Reinstall its package');

  await writeBytes(own, WEIGHTS);
  const resolved = await Promise.all(
    ['bundled', own, url].map((model) => resolveModel(model, zoo)),
  );
  expect(resolved).toEqual([own, own, url]);
});

test('a misspelt name and a mirror that is no address are refused', async () => {
  const { zoo, cache } = await setUp();
  await expect(resolveModel('hashd', zoo)).rejects.toThrow('Did you mean "hashed"?');
  await expect(resolveModel('hashed', zoo, { mirror: cache })).rejects.toThrow('http or https');
});
