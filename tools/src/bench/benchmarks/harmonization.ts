import { join } from 'node:path';

import { withoutInitialisation } from '@limpid/core/nn';
import { type StoredTensor, writeSafetensors } from '@limpid/fileio/checkpoint';
import { Image } from '@limpid/fileio/image';
import type { Mode } from '@limpid/harmonization';
import { HINet } from '@limpid/harmonization/networks';
import { useBackend } from '@limpid/ops';

import { seeded } from '../../reference/seeded.js';
import type { Benchmark, BenchOptions, Outcome } from '../benchmark.js';
import { weighCommand, writeNoise } from '../command.js';
import { limpidSide, peerSide, race } from '../race.js';
import { writeSeededWeights } from '../workload.js';

export interface HarmonizationJob {
  readonly weights: string;
  /** A safetensors file with `image` and `mask`, as bytes with the channels last. */
  readonly inputs: string;
  readonly mode: Mode;
}

/** The MLPs' weights have leading axes of 1, which would leave them too faint to show in the result. */
const GAINS: readonly (readonly [RegExp, number])[] = [
  [/basic_params/, 30],
  [/fourier_embed/, 500],
  [/extraction_net\.4\.bias/, 2],
];

export const hinet: Benchmark = {
  name: 'hinet',
  async *run(options) {
    const weights = join(options.folder, 'weights.safetensors');
    await useBackend('wasm');
    const gainOf = (key: string): number => GAINS.find(([keys]) => keys.test(key))?.[1] ?? 1;
    await writeSeededWeights(
      weights,
      withoutInitialisation(() => new HINet()),
      gainOf,
    );

    // The mask is foreground everywhere, so that neither side can skip a pixel.
    const side = options.quick ? 256 : 2048;
    const inputs = join(options.folder, 'inputs.safetensors');
    const entries = [
      bytes('image', [side, side, 3], 128, 127),
      bytes('mask', [side, side, 1], 200, 55),
    ];
    await writeSafetensors(inputs, new Map(entries));

    const peer = peerSide('PyTorch', 'torch_hinet', ['torch', 'numpy', 'safetensors']);
    const sides = [limpidSide('harmonize'), peer];
    for (const mode of ['tiles', 'full'] as const) {
      const job: HarmonizationJob = { weights, inputs, mode };
      const title = `hinet, ${side}x${side}, mode ${mode}`;
      yield race({ title, sides, job, tolerance: 1e-3 }, options);
    }
    yield await largePhoto(weights, options);
  },
};

function bytes(
  name: string,
  shape: number[],
  center: number,
  spread: number,
): [string, StoredTensor] {
  const data = new Uint8Array(seeded(name, shape, center, spread));
  return [name, { dtype: 'uint8', shape, data }];
}

async function largePhoto(
  weights: string,
  { quick, threads, folder }: BenchOptions,
): Promise<Outcome> {
  const [width, height] = quick ? [60, 40] : [6000, 4000];
  const [input, mask] = [await writeNoise(folder, width, height), join(folder, 'mask.png')];
  const data = new Uint8Array(width * height).fill(255);
  await new Image({ width, height, channels: 1, data }).save(mask);

  const args = ['harmonize', input, '--mask', mask, '-o', join(folder, 'large.png')];
  const figures = weighCommand([...args, '--model', weights, '--threads', String(threads)]);
  return { title: `limpid harmonize, hinet, ${width}x${height} input to PNG`, figures };
}
