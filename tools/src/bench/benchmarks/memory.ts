import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import type { Benchmark, BenchOptions, Outcome } from '../benchmark.js';
import { inCheckout, LIMPID_BIN } from '../checkout.js';
import { MEGABYTE, runNode, weighCommand, writeNoise } from '../command.js';
import { limpidSide, runSide } from '../race.js';
import { NETWORKS, SCALE, writeWorkload } from '../workload.js';

/** The unit of `memory` in a training log. */
const LOGGED_MEGABYTE = 2 ** 20;
const LOG_RECORDS = 20;
/** Pools and caches fill in the first quarter of a run, so growth is counted after it. */
const WARM_UP_SHARE = 1 / 4;

/** Small enough for 2,000 steps, and harder for the loader to keep up with than a full-size one. */
const LIGHT_NETWORK = { ...NETWORKS.compact, num_feat: 32, num_conv: 8 };

export const memory: Benchmark = {
  name: 'memory',
  async *run(options) {
    const { weights } = await writeWorkload(options.folder, NETWORKS.compact, {});
    yield await largeUpscale(weights, options);
    yield await repeatedUpscales(weights, options);
    yield longTraining(options);
  },
};

async function largeUpscale(
  weights: string,
  { quick, threads, folder }: BenchOptions,
): Promise<Outcome> {
  const [width, height] = quick ? [30, 20] : [3000, 2000];
  const input = await writeNoise(folder, width, height);
  const args = ['upscale', input, '-o', join(folder, 'large.png'), '--model', weights];

  const figures = weighCommand([...args, '--threads', String(threads)]);
  return { title: `limpid upscale, compact, ${width}x${height} input to PNG`, figures };
}

async function repeatedUpscales(
  weights: string,
  { quick, threads, folder }: BenchOptions,
): Promise<Outcome> {
  const [runs, side] = quick ? [4, 8] : [200, 128];
  const job = {
    weights,
    image: await writeNoise(folder, side, side),
    threads,
    runs,
    warmUpRuns: runs * WARM_UP_SHARE,
  };

  const output = runSide(limpidSide('repeat-upscale'), job, { NODE_OPTIONS: '--expose-gc' });
  const [warm, last] = JSON.parse(output) as { bytes: number; tensors: number }[];
  const figures = {
    'after warm-up, MB': warm.bytes / MEGABYTE,
    'growth, MB': (last.bytes - warm.bytes) / MEGABYTE,
    'growth, tensors': last.tensors - warm.tensors,
  };
  return { title: `${runs} upscales in one process, compact, ${side}x${side} input`, figures };
}

function longTraining({ quick, threads, folder }: BenchOptions): Outcome {
  const [steps, batchSize, side] = quick ? [LOG_RECORDS, 1, 8] : [2000, 16, 32];
  const config = {
    _base_: inCheckout('configs/sr/smoke.yaml'),
    work_dir: join(folder, 'run'),
    model: { network_g: { _delete_: true, ...LIGHT_NETWORK } },
    train_dataloader: { batch_size: batchSize, dataset: { gt_size: side * SCALE } },
    train_cfg: { max_iters: steps, val_interval: steps },
    default_hooks: { logger: { interval: steps / LOG_RECORDS }, checkpoint: { interval: steps } },
  };
  const path = join(folder, 'config.json');
  writeFileSync(path, JSON.stringify(config));
  runNode([LIMPID_BIN, 'train', path, '--threads', String(threads)]);

  const records = readFileSync(join(config.work_dir, 'log.jsonl'), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line) as { mode?: string; values: Record<string, number> })
    .filter(({ mode }) => mode === 'train')
    .map(({ values }) => values)
    .slice(LOG_RECORDS * WARM_UP_SHARE);
  const total = (key: string): number => records.reduce((sum, record) => sum + record[key], 0);
  const megabytes = records.map((record) => (record.memory * LOGGED_MEGABYTE) / MEGABYTE);

  const figures = {
    'after warm-up, MB': megabytes[0],
    'growth, MB': megabytes[megabytes.length - 1] - megabytes[0],
    'step, s': total('time') / records.length,
    'waiting for the loader, %': (100 * total('data_time')) / total('time'),
  };
  return {
    title: `${steps} training steps, compact 32x8, batch ${batchSize}, ${side}x${side} input`,
    figures,
  };
}
