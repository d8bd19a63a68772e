import type { ComponentConfig } from '@limpid/core/registry';

import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race, type Side } from '../race.js';
import { NETWORKS, SCALE, type Workload, writeWorkload } from '../workload.js';

/** PyTorch's faster format may not be its smaller, so it runs in both. */
export function trainingSides(script = 'train', peerScript = 'torch_train'): Side[] {
  const peers = ['channels last', 'channels first'].map((memoryFormat) => ({
    ...peerSide(`PyTorch, ${memoryFormat}`, peerScript, ['torch', 'numpy', 'safetensors']),
    job: { memoryFormat },
  }));
  return [limpidSide(script), ...peers];
}

export function writeBatches(
  folder: string,
  network: ComponentConfig,
  { batches, batchSize, side }: { batches: number; batchSize: number; side: number },
): Promise<Workload> {
  return writeWorkload(folder, network, {
    images: { shape: [batches, batchSize, 3, side, side] },
    // Faint noise leaves the loss room to fall, so that a wrong update shows in it.
    targets: { shape: [batches, batchSize, 3, side * SCALE, side * SCALE], spread: 0.05 },
  });
}

/** Forward, L1 loss, backward and Adam. The sides must agree on their first losses. */
export const trainStep: Benchmark = {
  name: 'train-step',
  async *run(options) {
    const [batchSize, side] = options.quick ? [1, 8] : [16, 32];

    for (const name of ['msrresnet', 'compact'] as const) {
      const workload = await writeBatches(options.folder, NETWORKS[name], {
        batches: 2,
        batchSize,
        side,
      });
      const title = `training step of ${name}, batch ${batchSize}, ${side}x${side} input`;
      const job = { ...workload, lr: 1e-4, checkedSteps: 3 };
      yield race({ title, sides: trainingSides(), job, tolerance: 1e-3 }, options);
    }
  },
};
