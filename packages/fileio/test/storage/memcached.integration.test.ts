import { once } from 'node:events';
import { utimesSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';

import { expect, onTestFinished, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';
import { startMemcached } from '#test-support/storage-servers';

import {
  exists,
  listFiles,
  readBytes,
  readText,
  remove,
  writeBytes,
} from '../../src/storage/index.js';

const BEYOND_AN_ITEM = Buffer.alloc(2 << 20, 'abc');

async function setUp() {
  const server = await startMemcached();
  onTestFinished(server.stop);
  const folder = scratchFolder();
  const list = join(folder, 'servers.conf');
  writeFileSync(list, `\uFEFF# the cluster\r\n${server.address}  \r\n\r\n`);
  return { ...server, folder, list, args: { type: 'memcached', server_list_cfg: list } };
}

test.each(['a/b.png', `é ${'long'.repeat(100)}`])(
  'a value is stored, read and removed %#',
  async (key) => {
    const uri = `memcached://${(await setUp()).address}/${key}`;
    const value = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 251));

    await writeBytes(uri, value);
    const copies = await Promise.all([1, 2, 3].map(() => readBytes(uri)));
    expect(copies.map((copy) => value.equals(copy))).toEqual([true, true, true]);

    await remove(uri);
    expect(await exists(uri)).toBe(false);
    await expect(readBytes(uri)).rejects.toThrow('no such key');
    await expect(writeBytes(uri, BEYOND_AN_ITEM)).rejects.toThrow(/too large/i);
  },
);

test("BasicSR's arguments cache a file until it changes", async () => {
  const { folder, args } = await setUp();
  const path = join(folder, 'a.txt');
  const rewrite = (text, time) => {
    writeFileSync(path, text);
    utimesSync(path, time, time);
  };

  rewrite('one', 1000);
  expect(await readText(path, args)).toBe('one');
  rewrite('two', 1000);
  expect(await readText(path, args)).toBe('one');
  rewrite('two', 2000);
  expect(await readText(path, args)).toBe('two');
  expect(await listFiles(folder, { backendArgs: args })).toEqual(['a.txt', 'servers.conf']);

  rewrite(BEYOND_AN_ITEM, 3000);
  expect(BEYOND_AN_ITEM.equals(await readBytes(path, args))).toBe(true);
});

test('a server that goes away is an error that names it', async () => {
  const { address, list, args, stop } = await setUp();
  await readBytes(list, args);
  await stop();
  await expect(readBytes(list, args)).rejects.toThrow(`memcached at ${address} failed`);
});

test('a connection that closes in the middle of an answer is an error, not a hang', async () => {
  const server = createServer((socket) => socket.on('data', () => socket.end(Buffer.of(0x81, 0))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  const uri = `memcached://127.0.0.1:${server.address().port}/key`;
  await expect(readBytes(uri, { timeout: 0.2 })).rejects.toThrow('no answer came in 0.2 s');
});

test('a list of servers with a bad line is refused', async () => {
  const list = join(scratchFolder(), 'servers.conf');
  writeFileSync(list, 'host = 127.0.0.1\n');
  await expect(readBytes(list, { type: 'memcached', server_list_cfg: list })).rejects.toThrow(
    `"host = 127.0.0.1" is not a memcached server's host:port`,
  );
});
