import { join } from 'node:path';

import type { ComponentConfig } from '@limpid/core/registry';

import type { Benchmark, BenchOptions, Outcome } from '../benchmark.js';
import { weighCommand, writeNoise } from '../command.js';
import { limpidSide, peerSide, race } from '../race.js';
import { writeWorkload } from '../workload.js';

const SINTEL = { width: 1024, height: 436 };
/** The least at which the coarsest level of either network has more than one pixel each way. */
const SMALL = { width: 192, height: 128 };

const ITERATIONS = 12;
const RAFT = { type: 'mmflow.RAFT', test_cfg: { iters: ITERATIONS } };
const PWC_NET = { type: 'mmflow.PWCNet' };

export const raft: Benchmark = {
  name: 'raft',
  async *run(options) {
    yield await raceOnPair(`raft, ${ITERATIONS} iterations`, RAFT, 8, options);
    yield await largePair(options);
  },
};

export const pwcnet: Benchmark = {
  name: 'pwcnet',
  async *run(options) {
    yield await raceOnPair('pwcnet', PWC_NET, 64, options);
  },
};

/** One pair of Sintel's size, brought up to the multiple that the network needs. */
async function raceOnPair(
  name: string,
  network: ComponentConfig,
  multiple: number,
  options: BenchOptions,
): Promise<Outcome> {
  const { width, height } = options.quick ? SMALL : SINTEL;
  const sides = [height, width].map((side) => Math.ceil(side / multiple) * multiple);
  const job = await writeWorkload(options.folder, network, {
    image: { shape: [2, 3, ...sides] },
    small: { shape: [2, 3, SMALL.height, SMALL.width] },
  });

  const peer = peerSide('PyTorch', 'torch_forward', ['torch', 'numpy', 'safetensors']);
  const title = `${name}, ${width}x${height} pair`;
  return race({ title, sides: [limpidSide('flow'), peer], job, tolerance: 1e-3 }, options);
}

async function largePair({ quick, threads, folder }: BenchOptions): Promise<Outcome> {
  const [width, height] = quick ? [64, 64] : [1920, 1080];
  const { weights } = await writeWorkload(folder, RAFT, {});
  const frame = await writeNoise(folder, width, height);
  const args = ['flow', frame, frame, '-o', join(folder, 'large.flo'), '--model', weights];

  const figures = weighCommand([
    ...args,
    '--iters',
    String(ITERATIONS),
    '--threads',
    String(threads),
  ]);
  return { title: `limpid flow, raft, ${width}x${height} pair to .flo`, figures };
}
