import { symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

import { LimpidError } from '@limpid/fileio/base';
import fc from 'fast-check';
import { Hono } from 'hono';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';

import { rawRequest } from '#test-support/raw-request';
import { scratchFolder } from '#test-support/scratch-folder';
import { writeFiles } from '#test-support/write-files';

import { parseRange } from '../src/server/byte-range.js';
import { HttpError, readJson, sendFile, startServer } from '../src/server/index.js';

const JSON_TYPE = { 'Content-Type': 'application/json' };

async function serve(options = {}) {
  const root = dirname(
    writeFiles({
      'private.txt': 'not for the page',
      'page-old/private.txt': 'not for the page',
      'page/index.html': '<p>Hello</p>',
      'page/assets/digits é.txt': '0123456789',
      'page/empty.txt': '',
    }),
  );
  const folder = join(root, 'page');
  const received = [];
  const api = new Hono()
    .post('/notes', async (context) => {
      received.push(await readJson(context.req.raw, z.strictObject({ text: z.string() })));
      return context.json({});
    })
    .post('/upload', async (context) => context.json((await context.req.arrayBuffer()).byteLength))
    .get('/file', ({ req }) => sendFile(req.raw, folder, req.query('path')))
    .get('/busy', () => Promise.reject(new HttpError(429, 'the queue is full')))
    .get('/mistake', () => Promise.reject(new LimpidError('a.png is empty')))
    .get('/bug', () => Promise.reject(new TypeError('an inner detail')));

  const page = pathToFileURL(folder);
  const server = await startServer({ api, page, port: 0, ...options });
  onTestFinished(server.close);
  const ask = (path, request = {}) => rawRequest(server.url, path, request);
  const post = (body, headers = {}) =>
    ask('/api/notes', { method: 'POST', body, headers: { ...JSON_TYPE, ...headers } });
  return { ...server, root, folder, page, api, received, ask, post };
}

describe('who is answered', () => {
  test('the server listens on loopback, and sends its policy with pages and refusals', async () => {
    const { url, ask } = await serve();

    expect(new URL(url).hostname).toBe('127.0.0.1');
    for (const { headers } of [await ask('/'), await ask('/', { headers: { Host: 'a.test' } })]) {
      expect(headers['content-security-policy']).toMatch(/default-src 'self'.*ancestors 'none'/);
      expect(headers['x-content-type-options']).toBe('nosniff');
      expect(headers['cross-origin-resource-policy']).toBe('same-origin');
      expect(headers['access-control-allow-origin']).toBeUndefined();
    }
  });

  test.each([
    ['localhost:9000', 200],
    ['LOCALHOST', 200],
    ['[::1]:80', 200],
    ['site.test', 403],
    ['localhost.site.test', 403],
    ['127.0.0.1.site.test:80', 403],
    ['localhost:80@site.test', 403],
  ])('the Host header %s gets %i', async (Host, status) => {
    const { ask } = await serve();
    expect((await ask('/', { headers: { Host } })).status).toBe(status);
  });

  test("another site's request never reaches a route", async () => {
    const { url, post, received } = await serve();
    const foreign = [
      { Origin: 'http://site.test' },
      { Origin: 'null' },
      { Origin: 'http://127.0.0.1' },
      { 'Sec-Fetch-Site': 'same-site' },
      { 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Dest': 'document' },
    ];

    for (const headers of foreign) {
      expect((await post('{"text":"theirs"}', headers)).status).toBe(403);
    }
    await post('{"text":"the page"}', { Origin: new URL(url).origin });
    await post('{"text":"a program"}');

    expect(received).toEqual([{ text: 'the page' }, { text: 'a program' }]);
  });

  test('another site may link to the page, but not embed it or its pictures', async () => {
    const { ask } = await serve();
    const statusAs = async (use) =>
      (await ask('/', { headers: { 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Dest': use } }))
        .status;

    expect(await Promise.all(['document', 'iframe', 'image'].map(statusAs))).toEqual([
      200, 403, 403,
    ]);
  });
});

describe('files', () => {
  test('a file comes with its type, and is sent again only once it has changed', async () => {
    const { ask, folder } = await serve();
    const first = await ask('/');
    const again = () => ask('/', { headers: { 'If-None-Match': first.headers.etag } });

    expect(first).toMatchObject({
      body: '<p>Hello</p>',
      headers: { 'content-type': 'text/html; charset=utf-8', 'cache-control': 'no-cache' },
    });
    expect(await again()).toMatchObject({ status: 304, body: '' });
    writeFileSync(join(folder, 'index.html'), 'new');
    expect(await again()).toMatchObject({ status: 200, body: 'new' });
    expect(await ask('/empty.txt')).toMatchObject({ status: 200, body: '' });
    expect((await ask('/', { method: 'HEAD' })).headers['content-length']).toBe('3');
    expect((await ask('/assets')).status).toBe(404);
  });

  test.each([
    ['bytes=2-4', 206, '234', 'bytes 2-4/10'],
    ['bytes=7-', 206, '789', 'bytes 7-9/10'],
    ['bytes=-2', 206, '89', 'bytes 8-9/10'],
    ['bytes=8-99', 206, '89', 'bytes 8-9/10'],
    ['bytes=10-', 416, '', 'bytes */10'],
    ['bytes=4-2', 200, '0123456789', undefined],
    ['bytes=0-1,4-5', 200, '0123456789', undefined],
  ])('the range %s gets %i', async (Range, status, body, stated) => {
    const { ask } = await serve();
    const response = await ask(encodeURI('/assets/digits é.txt'), { headers: { Range } });

    expect(response).toMatchObject({ status, body });
    expect(response.headers['content-range']).toBe(stated);
  });

  test('a range always lies within its file', () => {
    const end = fc.oneof(fc.constant(''), fc.nat(30), fc.bigInt(0n, 10n ** 30n));
    fc.assert(
      fc.property(end, end, fc.nat(20), (first, last, size) => {
        const range = parseRange(`bytes=${first}-${last}`, size);
        return typeof range === 'string' || (0 <= range.start && range.end < size);
      }),
    );
  });

  test('nothing outside the folder is served, however its path is spelt', async () => {
    const { ask, root, folder } = await serve();
    symlinkSync(join(root, 'private.txt'), join(folder, 'link.txt'));
    symlinkSync(root, join(folder, 'up'));
    symlinkSync(join(folder, 'index.html'), join(folder, 'alias.html'));
    const outside = ['../private.txt', '../page-old/private.txt', '../absent.txt', 'a\0.txt'];
    outside.push(join(root, 'private.txt'), 'link.txt', 'up/private.txt');

    for (const path of outside) {
      expect((await ask(`/api/file?path=${encodeURIComponent(path)}`)).status).toBe(403);
      for (const spelling of [encodeURI(path), encodeURIComponent(path).replaceAll('.', '%2e')]) {
        expect((await ask(`/${spelling}`)).status).toBeOneOf([403, 404]);
      }
    }
    expect((await ask('/alias.html')).body).toBe('<p>Hello</p>');
  });
});

describe('bodies and errors', () => {
  test('a body is refused by its stated size, before it is sent', async () => {
    const { ask, post } = await serve({ maxBodyBytes: 2_000_000 });
    const upload = (request) => ask('/api/upload', { method: 'POST', ...request });

    expect((await upload({ body: 'x'.repeat(2_000_000) })).body).toBe('2000000');
    expect(await upload({ headers: { 'Content-Length': '2000001' } })).toMatchObject({
      status: 413,
      body: '{"error":"the request has 2,000,001 bytes, and the limit is 2,000,000"}',
    });
    expect((await upload({ headers: { 'Transfer-Encoding': 'chunked' } })).status).toBe(411);
    expect((await post('', { 'Content-Length': '1000001' })).status).toBe(413);
  });

  test.each([
    ['{"text":1}', JSON_TYPE, 400, /^text: .*expected string/],
    ['{"text":"a","txet":1}', JSON_TYPE, 400, /^the request: .*txet/],
    ['{"text"', JSON_TYPE, 400, /not valid JSON/],
    ['{"text":"a"}', { 'Content-Type': 'text/plain' }, 415, /application\/json/],
  ])('the body %s as %o gets %i', async (body, headers, status, message) => {
    const response = await (await serve()).post(body, headers);

    expect(response.status).toBe(status);
    expect(JSON.parse(response.body).error).toMatch(message);
  });

  test("a user's mistake is told to the client, and a bug only to the terminal", async () => {
    const { ask } = await serve();
    const logged = vi.spyOn(console, 'error').mockImplementation(() => undefined);
    onTestFinished(() => logged.mockRestore());

    expect(await ask('/api/busy')).toMatchObject({
      status: 429,
      body: '{"error":"the queue is full"}',
    });
    expect(await ask('/api/mistake')).toMatchObject({
      status: 422,
      body: '{"error":"a.png is empty"}',
    });
    expect((await ask('/api/absent')).body).toBe('{"error":"there is no route GET /api/absent"}');
    expect(await ask('/api/bug')).toMatchObject({
      status: 500,
      body: expect.not.stringContaining('inner detail'),
    });
    expect(logged).toHaveBeenCalledExactlyOnceWith(new TypeError('an inner detail'));
  });

  test('a port in use, or a page that is not built, is named', async () => {
    const { url, api, page } = await serve();
    const port = Number(new URL(url).port);

    await expect(startServer({ api, page, port })).rejects.toThrow(`port ${port}: it is in use`);
    await expect(
      startServer({ api, page: pathToFileURL(scratchFolder()), port: 0 }),
    ).rejects.toThrow(/the page is missing/);
  });
});
