import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { sharedData, testData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';
import { expect, it } from 'vitest';

const WORK_DIR = join('experiments', 'tiny_x4');
const fixture = (name: string) =>
  fileURLToPath(new URL(`../fixtures/dialects/${name}`, import.meta.url));

function run(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = runLimpid(args, { cwd });
  expect(status, stderr).toBe(0);
  return { stdout, stderr };
}

function project() {
  const folder = scratchFolder();
  run(folder, 'dataset', 'downscale', testData('photos'), '--scale', '4', '-o', 'lq', '--gt', 'gt');
  return folder;
}

function logged(folder: string, key: string): number[] {
  const lines = readFileSync(join(folder, WORK_DIR, 'log.jsonl'), 'utf8')
    .trim()
    .split('\n');
  return lines.map((line) => JSON.parse(line).values?.[key]).filter((value) => value !== undefined);
}

it('trains and tests from a BasicSR option file', () => {
  const folder = project();
  const options = fixture('basicsr.yml');

  const { stderr } = run(folder, 'train', options, '--force_yml', 'logger:print_freq=1');
  const { stdout } = run(folder, 'test', options, join(WORK_DIR, 'latest.safetensors'), '--json');

  expect(stderr.match(/dist_params/g)).toHaveLength(1);
  // BasicSR's warm-up stops a step short of the full rate, and the milestone halves what it left.
  expect(logged(folder, 'lr')).toEqual([0.001, 0.001, 0.001, 0.0005]);
  expect(stdout).toContain(String(logged(folder, 'luma_psnr')[0]));
});

it("trains from BasicSR's LMDBs", () => {
  const folder = scratchFolder();
  const sources = ['train', 'val'].flatMap((phase) => [
    `datasets:${phase}:dataroot_gt=${sharedData('formats', 'basicsr', 'gt.lmdb')}`,
    `datasets:${phase}:dataroot_lq=${sharedData('formats', 'basicsr', 'lq.lmdb')}`,
    `datasets:${phase}:io_backend:type=lmdb`,
  ]);

  run(
    folder,
    'train',
    fixture('basicsr.yml'),
    '--force_yml',
    ...sources,
    'datasets:train:num_worker_per_gpu=1',
  );

  // A new MSRResNet is close to bilinear enlargement, which scores about 21 dB on these two images.
  expect(logged(folder, 'luma_psnr')[0]).toBeGreaterThan(20);
});

it.each([
  // Half way down a cosine from 2e-3, and then from half of that.
  ['edvr.yml', 'lr', [1e-3, 5e-4]],
  // A quarter and three quarters of the way down a cosine from 2e-4.
  ['mmediting.py', 'generator.lr', [1.707e-4, 0.293e-4]],
])('trains from %s by its schedule', (name, key, rates) => {
  const folder = project();
  run(folder, 'train', fixture(name));

  expect(logged(folder, key)).toEqual(rates.map((rate) => expect.closeTo(rate, 6)));
  expect(logged(folder, 'loss').map(Number.isFinite)).toEqual([true, true]);
});
