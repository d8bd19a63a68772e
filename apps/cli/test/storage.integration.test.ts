import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { readImage } from '@limpid/fileio/image';
import { listFiles, readBytes, writeBytes } from '@limpid/fileio/storage';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';

import { answer, dropAfter, serveFiles } from '#test-support/file-server';
import { largestDifference } from '#test-support/images';
import { sharedData } from '#test-support/paths';
import { LIMPID } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';
import { s3Environment, startMemcached, startS3 } from '#test-support/storage-servers';

const MODEL = 'realesr-animevideov3';
const WEIGHTS = readFileSync(sharedData('weights', `${MODEL}.pth`));
const BASICSR = sharedData('formats', 'basicsr');

let s3;

beforeAll(async () => {
  s3 = await startS3('data');
  Object.entries(s3Environment(s3.endpoint)).forEach(([name, value]) => vi.stubEnv(name, value));
});
afterAll(async () => {
  vi.unstubAllEnvs();
  await s3?.stop();
});

/** Does not block, because the HTTP servers run in this process. */
function limpid(args, cwd, env = {}) {
  return new Promise((resolve) => {
    const options = { cwd, env: { ...process.env, ...env } };
    execFile(process.execPath, [LIMPID, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}

async function mirrorOf(weights) {
  const mirror = await serveFiles({ [`${MODEL}.pth`]: weights });
  const [cwd, cache] = [scratchFolder(), scratchFolder()];
  const env = { LIMPID_MIRROR: mirror.url, LIMPID_CACHE: cache, LIMPID_OFFLINE: '', TMPDIR: cwd };
  const run = (args, more = {}) => limpid(args, cwd, { ...env, ...more });
  const cached = () => listFiles(cache, { recursive: true });
  return { ...mirror, run, cached };
}

test('a named model survives dropped connections, upscales, and then works offline', async () => {
  const { faults, requests, run, cached } = await mirrorOf(WEIGHTS);
  faults.push(dropAfter(1_000_000), dropAfter(500_000));
  const upscale = ['upscale', join(BASICSR, '..', 'pngsuite', 'basn2c08.png'), '-m', MODEL, '-o'];

  expect(await run([...upscale, 'a.png'])).toMatchObject({ status: 0 });
  expect(await run([...upscale, 'b.png'], { LIMPID_OFFLINE: '1' })).toMatchObject({ status: 0 });
  expect(requests.map(({ headers }) => 'range' in headers)).toEqual([false, true, true]);
  expect(await cached()).toEqual([`models/${MODEL}.pth`]);
});

test('a download that one process lost is finished by the next', async () => {
  const { faults, requests, run, cached } = await mirrorOf(WEIGHTS);
  faults.push(dropAfter(2_000_000), answer(403));

  expect(await run(['models', '--download', MODEL])).toMatchObject({ status: 1 });
  expect(await cached()).toEqual([]);
  const { stdout } = await run(['models', '--download', MODEL]);
  expect(WEIGHTS.equals(readFileSync(stdout.trim()))).toBe(true);
  expect(requests[2].headers.range).toMatch(/^bytes=[1-9]/);
});

test.each([
  ['a 404', undefined, [], '404 Not Found'],
  ['a connection that always drops', WEIGHTS, Array(4).fill(dropAfter(0)), 'connection closed'],
  ['a truncated body', WEIGHTS.subarray(0, 100_000), [], 'should start with b8a83768'],
  ['a wrong hash', Buffer.from(WEIGHTS).fill(7, 9000, 9004), [], 'should start with b8a83768'],
])('%s gives one clear error and leaves the cache empty', async (_, weights, drops, message) => {
  const { faults, run, cached } = await mirrorOf(weights);
  faults.push(...drops);

  const { status, stderr } = await run(['models', '--download', MODEL]);
  expect(stderr).toMatch(new RegExp(`^error: ${MODEL}: .*${message}.*\n.*\n$`));
  expect([status, await cached()]).toEqual([1, []]);
});

/** Trains for three steps on BasicSR's two pairs, and returns the weights. */
async function train(where, extra = {}) {
  const cwd = scratchFolder();
  const config = {
    model: {
      type: 'basicsr.SRModel',
      network_g: { type: 'basicsr.MSRResNet', num_feat: 8, num_block: 1, upscale: 4 },
      pixel_opt: { type: 'basicsr.L1Loss' },
    },
    train_dataloader: {
      batch_size: 2,
      num_workers: 1,
      sampler: { type: 'InfiniteSampler' },
      dataset: { type: 'basicsr.PairedImageDataset', scale: 4, gt_size: 32, ...where },
    },
    train_cfg: { type: 'IterBasedTrainLoop', max_iters: 3 },
    optim_wrapper: { optimizer: { type: 'Adam', lr: 0.01 } },
    ...extra,
  };
  writeFileSync(join(cwd, 'run.json'), JSON.stringify(config));

  const { status, stderr } = await limpid(['train', 'run.json', '--work-dir', 'run'], cwd);
  expect(status, stderr).toBe(0);
  return (await readCheckpoint(join(cwd, 'run', 'latest.safetensors'))).tensors;
}

const rootsIn = (base, ending = '') => ({
  dataroot_gt: `${base}/gt${ending}`,
  dataroot_lq: `${base}/lq${ending}`,
});
const fromLmdb = { ...rootsIn(BASICSR, '.lmdb'), io_backend: { type: 'lmdb' } };

test('training from LMDB, the disk, S3, Petrel, HTTP and memcached gives the same weights', async () => {
  const folder = scratchFolder();
  const files = { 'list.txt': readFileSync(join(BASICSR, 'meta_info_gt.txt')) };
  for (const name of ['gt/baboon.png', 'gt/comic.png', 'lq/baboon.png', 'lq/comic.png']) {
    files[name] = await readBytes(join(BASICSR, name.replace('/', '.lmdb/')));
    await writeBytes(join(folder, name), files[name]);
    await writeBytes(`s3://data/pairs/${name}`, files[name]);
  }
  const web = await serveFiles(files);
  const memcached = await startMemcached();
  onTestFinished(memcached.stop);
  const servers = join(folder, 'servers.conf');
  writeFileSync(servers, memcached.address);

  const petrel = { type: 'petrel', path_mapping: { './datasets/': 's3://data/pairs/' } };
  const expected = await train(fromLmdb);
  for (const where of [
    rootsIn(folder),
    rootsIn('s3://data/pairs'),
    { ...rootsIn('datasets'), io_backend: petrel },
    { ...rootsIn(web.url), meta_info_file: `${web.url}/list.txt` },
    { ...rootsIn(folder), io_backend: { type: 'memcached', server_list_cfg: servers } },
  ]) {
    expect(await train(where), where.dataroot_gt).toEqual(expected);
  }
});

test('a run saves its checkpoints to S3, and another resumes from there', async () => {
  const saving = { default_hooks: { checkpoint: { interval: 2, out_dir: 's3://data/runs' } } };
  const whole = await train(fromLmdb, saving);

  const saved = await listFiles('s3://data/runs', { recursive: true });
  const second = saved.find((name) => name.endsWith('iter_2.safetensors'));
  expect(await train(fromLmdb, { load_from: `s3://data/runs/${second}`, resume: true })).toEqual(
    whole,
  );
});

test("downscale gives Vid4's published inputs exactly", async () => {
  const cwd = scratchFolder();
  const [gt, lq] = ['GT', 'BIx4'].map((name) => sharedData('video', 'Vid4', name, 'calendar'));
  await limpid(['dataset', 'downscale', gt, '-o', 'lq', '--scale', '4'], cwd);

  for (const name of readdirSync(lq)) {
    const [ours, theirs] = [
      await readImage(join(cwd, 'lq', name)),
      await readImage(join(lq, name)),
    ];
    expect(largestDifference(ours.data, theirs.data), name).toBe(0);
  }
});
