import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Image } from '@limpid/fileio/image';
import { afterAll, beforeAll, expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { rawRequest } from '#test-support/raw-request';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyUpscaler } from '#test-support/tiny-upscaler';

import { createRoutes } from '../src/server/routes.js';
import { startStudio } from '../src/server/start-studio.js';
import { openStudio, ownStudio } from './studio-client.js';

const PHOTO = readFileSync(testData('photos/chelsea.png'));
const CLIP = readFileSync(new URL('../samples/clip.webm', import.meta.url));
const image = 'sample-cat.webp';
const grey = (width, height) =>
  new Image({ width, height, channels: 1, data: new Uint8Array(width * height) });
let studio;

beforeAll(async () => {
  studio = await openStudio({ limits: { uploadBytes: 300_000, imagePixels: 300_000 } });
});
afterAll(() => studio.close());

test('the OpenAPI document has every route and no other, and its references resolve', () => {
  const served = createRoutes({}).routes.map(
    ({ method, path }) => `${method} ${path.replace(/:(\w+)(\{.*\})?/g, '{$1}')}`,
  );
  const { paths, components } = studio.document;
  const described = Object.keys(paths).flatMap((path) =>
    Object.keys(paths[path]).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(described.sort()).toEqual(served.sort());

  const guide = readFileSync(testData('../docs/studio-api.md'), 'utf8');
  described.forEach((route) => expect(guide).toContain(`\`${route}\``));

  const references = new Set(JSON.stringify(studio.document).match(/(?<="\$ref":")[^"]+/g));
  const known = Object.keys(components.schemas).map((name) => `#/components/schemas/${name}`);
  expect(known).toEqual(expect.arrayContaining([...references]));
});

test('each task that has a bundled model has a sample, whose files are as stated', async () => {
  const samples = await studio.get('/samples');
  expect(new Set(samples.flatMap(({ tasks }) => tasks))).toEqual(
    new Set(['upscale', 'deblur', 'harmonize', 'flow', 'upscale-video', 'slowmo']),
  );
  for (const file of samples.flatMap(({ files }) => Object.values(files))) {
    const { id, url, viewUrl, ...facts } = file;
    const { body } = await studio.upload(file.kind, file.name, await studio.bytes(url));
    expect(body).toMatchObject(facts);
  }
});

test('an upload is known by its content, keeps its bytes, and can be deleted', async () => {
  const bmp = await grey(3, 2).encode('bmp');
  const { body: file } = await studio.upload('image', 'C:\\photos\\<b>\n.html', bmp);
  expect(file).toMatchObject({ name: '<b>.html', width: 3, height: 2, bytes: bmp.length });
  expect(await studio.get(`/files/${file.id}`)).toEqual(file);
  expect(await studio.bytes(file.url)).toEqual(bmp);
  expect((await studio.send('GET', file.viewUrl)).headers.get('content-type')).toBe('image/png');

  expect((await studio.send('DELETE', `/api/files/${file.id}`)).status).toBe(204);
  expect((await studio.send('GET', file.url)).status).toBe(404);
  expect((await studio.send('DELETE', `/api/files/${image}`)).status).toBe(409);
});

test.each([
  ['an empty file', 'image', '', 422, /^cannot read mine: it is empty/],
  ['text', 'image', 'hello', 422, /^cannot read mine: it is not an image/],
  ['half a PNG', 'image', PHOTO.subarray(0, 100_000), 422, /^cannot read mine: /],
  ['a video as an image', 'image', CLIP, 422, /not an image/],
  ['too many pixels', 'image', 'P5 600 600 255\n', 422, /^mine is too large: 600 × 600/],
  ['too many bytes', 'image', Buffer.alloc(300_001), 413, /the limit is 300,000/],
  ['an image as a video', 'video', PHOTO, 422, /^cannot read mine: it is not a video/],
  ['a playlist', 'video', 'ffconcat version 1.0\nfile a.webm\n', 422, /not a video/],
  ["a video's header", 'video', CLIP.subarray(0, 60), 422, /^cannot read mine: /],
  ['a web page as a model', 'model', '<!doctype html><html></html>', 422, /mine.*(web|HTML) page/],
  ['a form', 'image', new FormData(), 415, /not a form/],
  ['an unknown kind', 'sound', 'hello', 400, /image, video, model/],
])('an upload of %s is refused with its cause', async (_, kind, body, status, message) => {
  const before = (await studio.get('/status')).storedBytes;
  expect(await studio.upload(kind, 'mine', body)).toMatchObject({
    status,
    body: { error: expect.stringMatching(message) },
  });
  expect((await studio.get('/status')).storedBytes).toBe(before);
});

test.each([
  [{ task: 'sharpen' }, 400, /^task: /],
  [{ task: 'upscale', image, scael: 2 }, 400, /scael/],
  [{ task: 'upscale', image, scale: 0 }, 400, /^scale: /],
  [{ task: 'generate', seeds: [1] }, 400, /^model: /],
  [{ task: 'upscale', image: testData('photos/chelsea.png') }, 404, /no file/],
  [{ task: 'upscale', image, model: testData('photos/chelsea.png') }, 404, /no model/],
  [{ task: 'upscale', image, model: 'limpid-x44' }, 404, /Did you mean "limpid-x4"/],
  [{ task: 'upscale', image, model: 'limpid-flow' }, 422, /for flow, not for upscale/],
  [{ task: 'upscale', image: 'sample-clip.webm' }, 422, /kind video, not image/],
  [
    { task: 'upscale', image, region: { left: 300, top: 0, width: 2, height: 2 } },
    422,
    /does not fit/,
  ],
  [{ task: 'harmonize', image }, 422, /either a mask or a cutOut/],
  [
    { task: 'harmonize', image, mask: 'sample-composite-mask.png' },
    422,
    /600 × 400.*differ in size/,
  ],
  [{ task: 'flow', first: image, second: 'sample-frame-1.webp' }, 422, /two frames of one size/],
])('the job %j is refused at once', async (request, status, message) => {
  expect(await studio.submit(request)).toMatchObject({
    status,
    body: { error: expect.stringMatching(message) },
  });
  expect(await studio.get('/jobs')).toEqual([]);
});

test('another Host or Origin is refused', async () => {
  for (const headers of [{ Host: 'elsewhere.example' }, { Origin: 'http://elsewhere.example' }]) {
    expect((await rawRequest(studio.url, '/api/status', { headers })).status).toBe(403);
  }
});

test('over its budget, the store drops the file unused for longest', async () => {
  const bytes = await grey(2, 2).encode('png');
  const own = await ownStudio({ limits: { storeBytes: 2 * bytes.length } });
  const add = async () => (await own.upload('image', 'a.png', bytes)).body;

  const [first, second] = [await add(), await add()];
  await own.bytes(first.url);
  const third = await add();

  const statusOf = async ({ url }) => (await own.send('GET', url)).status;
  expect(await Promise.all([first, second, third].map(statusOf))).toEqual([200, 404, 200]);
  expect((await own.get('/status')).storedBytes).toBe(2 * bytes.length);
});

test('a folder of models offers what it holds now, and nothing through a link', async () => {
  const models = scratchFolder();
  mkdirSync(join(models, 'mine'));
  writeFileSync(join(models, 'broken.pth'), 'not weights');
  symlinkSync(await saveTinyUpscaler(scratchFolder()), join(models, 'linked.safetensors'));
  const config = { type: 'basicsr.SRVGGNetCompact', num_feat: 4, num_conv: 1 };
  await saveTinyUpscaler(join(models, 'mine'), { ...config, upscale: 2 });
  const own = await ownStudio({ models });

  const listed = await own.get('/models');
  expect(listed[0]).toMatchObject({ id: 'limpid-x4', source: 'bundled', status: 'ready' });
  expect(listed.filter(({ source }) => source === 'local')).toMatchObject([
    {
      id: 'local:broken.pth',
      status: 'unavailable',
      problem: expect.stringContaining('broken.pth'),
    },
    { id: 'local:mine/tiny.safetensors', status: 'ready', tasks: ['upscale', 'upscale-video'] },
  ]);
  expect((await own.submit({ task: 'upscale', image, model: 'local:broken.pth' })).status).toBe(
    422,
  );
  expect(
    (await own.submit({ task: 'upscale', image, model: 'local:linked.safetensors' })).status,
  ).toBe(404);

  const request = {
    task: 'upscale',
    image: await own.uploadImage(grey(8, 8)),
    model: 'local:mine/tiny.safetensors',
  };
  expect((await own.run(request)).file.width).toBe(16);
  await saveTinyUpscaler(join(models, 'mine'), { ...config, upscale: 3 });
  expect((await own.run(request)).file.width).toBe(24);
});

test.each(['runs', 'models'])(
  'a folder of %s that does not exist stops the start',
  async (flag) => {
    const missing = join(scratchFolder(), 'typo');
    await expect(startStudio({ port: 0, [flag]: missing })).rejects.toThrow(/typo: no such file/);
  },
);
