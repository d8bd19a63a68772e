import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, watch } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { Image, readImage } from '@limpid/fileio/image';
import { afterAll, beforeAll, expect, test } from 'vitest';

import { ROOT } from '#test-support/paths';
import { LIMPID, runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

const SMOKE = 'configs/sr/smoke.yaml';
const SHORTENED = [
  'train_cfg.max_iters=24',
  'train_cfg.val_interval=12',
  'train_dataloader.batch_size=2',
  'default_hooks.logger.interval=2',
  'default_hooks.checkpoint.max_keep_ckpts=2',
  'default_hooks.checkpoint.interval=6',
];

const limpid = (...args) => runLimpid(args, { cwd: ROOT });
const training = (workDir, ...flags) => [
  'train',
  SMOKE,
  '--work-dir',
  workDir,
  ...flags,
  '--cfg-options',
  ...SHORTENED,
];

/** Trains with --resume, and calls `strike` on the process once a file event satisfies `isMoment`. */
async function trainUntil(workDir, isMoment, strike) {
  const child = spawn(process.execPath, [LIMPID, ...training(workDir, '--resume')], { cwd: ROOT });
  const watcher = watch(workDir, (_, name) => {
    if (isMoment(name)) {
      watcher.close();
      strike(child);
    }
  });

  const [stderr, [status, signal]] = await Promise.all([
    child.stderr.toArray(),
    once(child, 'close'),
  ]);
  watcher.close();
  return { status, signal, stderr: stderr.join('') };
}

/** Satisfied once files have changed whose names end with each of `endings`, in that order. */
function after(...endings) {
  return (name) => name.endsWith(endings[0]) && endings.shift() && endings.length === 0;
}

function outcome(workDir) {
  const lines = readFileSync(join(workDir, 'log.jsonl'), 'utf8').trimEnd().split('\n');
  return {
    weights: readFileSync(join(workDir, 'latest.safetensors')).toString('base64'),
    log: lines
      .map((line) => JSON.parse(line))
      .map(({ mode, step, values }) => [mode, step, values?.loss ?? values?.PSNR]),
    files: readdirSync(workDir).sort(),
  };
}

const alone = mkdtempSync(join(tmpdir(), 'limpid-test-'));
let result;

beforeAll(() => {
  const { status, stdout, stderr } = limpid(
    ...training(alone, '--json', '--amp', '--launcher', 'none'),
  );
  expect(stderr).toMatch(/--amp changes nothing[^]*iter 12 {2}PSNR \d/);
  expect(status).toBe(0);
  result = JSON.parse(stdout);
});
afterAll(() => rmSync(alone, { recursive: true }));

test('a run that is killed and interrupted ends as one left alone, bit for bit', async () => {
  const workDir = scratchFolder();
  const killAfter = async (...endings) => {
    const { signal } = await trainUntil(workDir, after(...endings), (child) =>
      child.kill('SIGKILL'),
    );
    expect(signal).toBe('SIGKILL');
  };

  // While it writes its first checkpoint.
  await killAfter('log.jsonl', '.tmp');

  // Under npm one Ctrl-C arrives twice: from the terminal, and passed on by npm.
  const interrupted = await trainUntil(workDir, after('iter_6.safetensors'), (child) => {
    child.kill('SIGINT');
    setTimeout(() => child.kill('SIGINT'), 10);
  });
  expect(interrupted).toMatchObject({
    status: 130,
    stderr: expect.stringMatching(/Saved \S+iter_\d+/),
  });

  // While it writes `latest` ahead of a validation, and with a log line that no checkpoint knows.
  await killAfter('iter_12.safetensors', '.tmp');
  await killAfter('iter_18.safetensors', 'log.jsonl');

  expect(limpid(...training(workDir, '--auto_resume')).status).toBe(0);
  expect(outcome(workDir)).toEqual(outcome(alone));
});

test('limpid test gives the trained weights the scores of their last validation', () => {
  const { stdout } = limpid('test', SMOKE, result.weights, '--work-dir', scratchFolder(), '--json');
  expect(Object.keys(result.scores)).toEqual(['PSNR', 'SSIM']);
  expect(JSON.parse(stdout)).toEqual(result.scores);
});

test('limpid upscale takes a checkpoint as its model', async () => {
  const [input, output] = ['in.png', 'out.png'].map((name) => join(scratchFolder(), name));
  await new Image({ width: 5, height: 3, channels: 3, data: new Uint8Array(45) }).save(input);

  limpid('upscale', input, '-o', output, '--model', join(alone, 'iter_24.safetensors'));
  expect(await readImage(output)).toMatchObject({ width: 20, height: 12 });
});

test('a second run in the same work dir, and another launcher, get one line each', () => {
  expect(limpid(...training(alone))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: an earlier run left .*--resume.*\n$/),
  });
  expect(limpid('train', SMOKE, '--launcher', 'slurm')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: .*only "none" is supported\.\n$/),
  });
});
