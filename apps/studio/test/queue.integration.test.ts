import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';

import { Image } from '@limpid/fileio/image';
import { afterEach, expect, test, vi } from 'vitest';

import { serveFiles } from '#test-support/file-server';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { serveLimpid } from '#test-support/serve-limpid';
import { saveTinyUpscaler } from '#test-support/tiny-upscaler';

import { ownStudio } from './studio-client.js';

const PATIENTLY = { timeout: 120_000 };
const tiny = new Image({ width: 8, height: 8, channels: 1, data: new Uint8Array(64) });
const QUICK = {
  task: 'upscale',
  image: 'sample-cat.webp',
  region: { left: 0, top: 0, width: 4, height: 4 },
};
/** Two passes with no tiling, so that a kernel holds the worker's thread for seconds. */
const SLOW = { task: 'upscale', image: 'sample-shaken.webp', scale: 5, tile: 4096 };
const isWorking = ({ stage }) => stage === 'working';

afterEach(() => void vi.unstubAllEnvs());

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Makes studios keep their files in a new folder. Gives a function that lists them. */
function watchScratch() {
  const folder = scratchFolder();
  ['TMPDIR', 'TEMP'].forEach((name) => vi.stubEnv(name, folder));
  return { folder, list: () => readdirSync(folder, { recursive: true }) };
}

test('the queue is bounded and in order, and cancelling frees a place', async () => {
  const studio = await ownStudio({ limits: { waitingJobs: 2 } });
  const cancel = async ({ id }) => (await studio.send('POST', `/api/jobs/${id}/cancel`)).body;
  const image = await studio.uploadImage(tiny);

  const running = await studio.accept(SLOW);
  const [second, third] = [
    await studio.accept(QUICK),
    await studio.accept({ task: 'upscale', image }),
  ];
  expect([running, second, third]).toMatchObject([
    { state: 'running' },
    { state: 'queued', ahead: 1 },
    { ahead: 2 },
  ]);
  expect((await studio.submit(QUICK)).status).toBe(429);
  expect((await studio.send('DELETE', `/api/files/${image}`)).status).toBe(409);

  expect((await cancel(second)).state).toBe('cancelled');
  expect((await studio.get(`/jobs/${third.id}`)).ahead).toBe(1);
  const rush = await Promise.all([QUICK, QUICK, QUICK].map(studio.submit));
  expect(rush.map(({ status }) => status).sort()).toEqual([202, 429, 429]);

  await studio.follow(running.id, isWorking);
  expect(await cancel(running)).toMatchObject({ state: 'cancelled', outputs: [] });
  expect((await studio.follow(third.id)).job.state).toBe('done');
  expect((await cancel(third)).state).toBe('done');
});

test('a worker that dies fails its own job only', async () => {
  const studio = await ownStudio();
  const [doomed, next] = [await studio.accept(SLOW), await studio.accept(QUICK)];
  await studio.follow(doomed.id, isWorking);
  process.kill((await studio.get('/status')).workerPid, 'SIGKILL');

  expect((await studio.follow(doomed.id)).job).toMatchObject({
    state: 'failed',
    error: expect.stringContaining('the worker process'),
  });
  expect((await studio.follow(next.id)).job.state).toBe('done');

  process.kill((await studio.get('/status')).workerPid, 'SIGKILL');
  await expect.poll(async () => (await studio.get('/status')).workerPid, PATIENTLY).toBeNull();
  expect((await studio.run(QUICK)).file.width).toBe(16);
});

test('a result over the limit fails before any work, and the worker goes on', async () => {
  const studio = await ownStudio({ limits: { resultPixels: 1e6 } });
  const { job, tiles } = await studio.follow((await studio.accept(SLOW)).id);
  expect([job.error, tiles]).toEqual([expect.stringContaining('2560 × 2560'), []]);

  const { workerPid } = await studio.get('/status');
  await studio.run(QUICK);
  expect((await studio.get('/status')).workerPid).toBe(workerPid);
});

test("a zoo model's first job downloads it", async () => {
  const weights = readFileSync(await saveTinyUpscaler(scratchFolder()));
  const mirror = await serveFiles({ 'realesr-general-x4v3.pth': weights });
  vi.stubEnv('LIMPID_MIRROR', mirror.url);
  vi.stubEnv('LIMPID_CACHE', scratchFolder());
  vi.stubEnv('LIMPID_OFFLINE', '0');
  const studio = await ownStudio();
  const model = 'realesr-general-x4v3';
  const statusOf = async () => (await studio.get('/models')).find(({ id }) => id === model).status;

  expect(await statusOf()).toBe('download');
  const { states, file } = await studio.run({ ...QUICK, model });
  expect(states.map(({ stage }) => stage)).toContain('downloading');
  expect([file.width, await statusOf()]).toEqual([8, 'ready']);
});

test('many jobs leave a bounded list and disk, and closing leaves nothing', async () => {
  const scratch = watchScratch();
  const studio = await ownStudio({ limits: { storeBytes: 1 } });
  const image = await studio.uploadImage(tiny);
  const job = { task: 'upscale', image, scale: 2 };

  const first = await studio.run(job);
  for (let count = 0; count < 100; count++) {
    await studio.run(job);
  }
  expect(await studio.get('/jobs')).toHaveLength(100);
  for (const url of [`/api/jobs/${first.job.id}`, first.file.url, first.tiles[0].url]) {
    expect((await studio.send('GET', url)).status).toBe(404);
  }
  // The studio's folder, the input, the last result, and three jobs' folders with a tile each.
  expect(scratch.list()).toHaveLength(9);

  const { workerPid } = await studio.get('/status');
  await studio.close();
  expect([scratch.list(), isAlive(workerPid)]).toEqual([[], false]);
});

test('an upload that is broken off leaves nothing', async () => {
  const scratch = watchScratch();
  const studio = await ownStudio();
  const logged = vi.spyOn(console, 'error');
  const headers = { 'Content-Length': 1000 };
  const upload = request(`${studio.url}api/files?kind=image`, { method: 'POST', headers });
  upload.on('error', () => undefined).write('half');

  await expect.poll(scratch.list, PATIENTLY).toHaveLength(3);
  upload.destroy();
  await expect.poll(scratch.list, PATIENTLY).toHaveLength(1);
  expect(logged).not.toHaveBeenCalled();
});

test('the command takes its limits, clears up after a killed studio, and stops on Ctrl-C', async () => {
  const scratch = watchScratch();
  const ours = join(scratch.folder, `limpid-studio-${process.pid}-abcdef`);
  const abandoned = join(scratch.folder, 'limpid-studio-99999999-abcdef');
  [ours, abandoned].forEach((folder) => mkdirSync(folder));

  const flags = ['--max-upload', '2', '--max-store', '3', '--max-queue', '0', '--threads', '1'];
  const { url, stop } = await serveLimpid(['studio', ...flags]);
  expect([ours, abandoned].map((folder) => existsSync(folder))).toEqual([true, false]);
  const body = readFileSync(testData('photos/chelsea.png'));
  expect((await fetch(`${url}api/files?kind=image`, { method: 'POST', body })).status).toBe(201);
  const { limits } = await (await fetch(`${url}api/status`)).json();
  expect(limits).toMatchObject({ uploadBytes: 2e6, storeBytes: 3e6, waitingJobs: 0 });

  expect((await stop('SIGINT')).status).toBe(130);
  expect(scratch.list()).toHaveLength(1);
});
