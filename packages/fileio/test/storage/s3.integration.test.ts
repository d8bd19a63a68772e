import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';

import { answer, dropAfter, serveFiles, stallAfter } from '#test-support/file-server';
import { scratchFolder } from '#test-support/scratch-folder';
import { s3Environment, startS3 } from '#test-support/storage-servers';

import { readCheckpoint, writeCheckpoint } from '../../src/checkpoint/index.js';
import {
  exists,
  listFiles,
  readBytes,
  readText,
  remove,
  writeBytes,
} from '../../src/storage/index.js';

let server;

beforeAll(async () => {
  server = await startS3('data');
});
beforeEach(() => {
  Object.entries(s3Environment(server.endpoint)).forEach(([name, value]) =>
    vi.stubEnv(name, value),
  );
});
afterAll(async () => {
  vi.unstubAllEnvs();
  await server?.stop();
});

test('an object is written, found, read and removed', async () => {
  const uri = 's3://data/notes/é +#1.txt';
  await writeBytes(uri, [Buffer.from('a'), Buffer.from('b')]);

  expect(await readText(uri)).toBe('ab');
  const places = [uri, 's3://data/notes', 's3://data', 's3://data/note', 's3://other/a'];
  expect(await Promise.all(places.map((place) => exists(place)))).toEqual([
    true,
    true,
    true,
    false,
    false,
  ]);

  await remove(uri);
  await expect(readBytes(uri)).rejects.toThrow(`cannot read ${uri}: no such object`);
  await expect(listFiles('s3://data/notes')).rejects.toThrow('no object has that prefix');
  await expect(writeBytes('s3://other/a', '')).rejects.toThrow('no such bucket');
  await expect(remove('s3://data')).rejects.toThrow('it is a bucket');
});

test('a listing runs over more than one page', async () => {
  const names = Array.from({ length: 11 }, (_, index) => `${index}.png`);
  for (const name of [...names, 'sub/a.png', 'sub/']) {
    await writeBytes(`s3://data/many/${name}`, 'x');
  }

  expect(await listFiles('s3://data/many')).toEqual(names);
  expect(await listFiles('s3://data/many/', { recursive: true })).toEqual([...names, 'sub/a.png']);
});

test("Petrel's path mapping and scheme lead to the same objects", async () => {
  const args = {
    backend: 'petrel',
    path_mapping: { './data/': 's3://data/x/', 'data/b': 's3://data/y' },
  };
  await writeBytes('data/a.txt', 'first', args);
  await writeBytes('./data/b/a.txt', 'second', args);

  expect(await readText('petrel://data/x/a.txt')).toBe('first');
  expect(await readText('s3://data/y/a.txt')).toBe('second');
  expect(await listFiles('data', { backendArgs: args })).toEqual(['a.txt']);
  await expect(readText('database/a.txt', args)).rejects.toThrow(
    'no path_mapping turns it into one',
  );
});

test("a Petrel cluster's name chooses an AWS profile", async () => {
  const { url, requests } = await serveFiles({ 'data/a': Buffer.from('from the cluster') });
  const config = join(scratchFolder(), 'config');
  const profile = 'region = lab-1\naws_access_key_id = lab-key\naws_secret_access_key = testing';
  writeFileSync(config, `[profile lab]\n${profile}\n`);
  vi.stubEnv('AWS_CONFIG_FILE', config);
  vi.stubEnv('AWS_REGION', undefined);
  vi.stubEnv('AWS_ACCESS_KEY_ID', undefined);

  expect(await readText('lab:s3://data/a', { endpoint_url: url })).toBe('from the cluster');
  expect(requests[0].headers.authorization).toMatch(/Credential=lab-key\/\d+\/lab-1\//);
});

test.each(['pth', 'safetensors'])('a .%s checkpoint is saved and loaded', async (extension) => {
  const weight = { dtype: 'float32', shape: [2, 2], data: Float32Array.of(1, 2, 3, 4) };
  await writeCheckpoint(`s3://data/run/net.${extension}`, new Map([['weight', weight]]));

  const { tensors } = await readCheckpoint(`s3://data/run/net.${extension}`);
  expect([...tensors]).toEqual([['weight', weight]]);
});

test('a busy server and a body that breaks off are tried again, and never give a part', async () => {
  const file = Buffer.alloc(5000, 'abc');
  const { url, faults } = await serveFiles({ 'data/a': file });

  faults.push(answer(503), dropAfter(100));
  expect(Buffer.from(await readBytes('s3://data/a', { endpoint_url: url }))).toEqual(file);

  faults.push(answer(403));
  await expect(exists('s3://data/a', { endpoint_url: url })).rejects.toThrow(
    'answered 403 Forbidden',
  );

  const impatient = { endpoint_url: url, retries: 0, timeout: 0.5 };
  for (const fault of [dropAfter(100), stallAfter(100), () => undefined]) {
    faults.push(fault);
    await expect(readBytes('s3://data/a', impatient)).rejects.toThrow('cannot read s3://data/a: ');
  }
});
