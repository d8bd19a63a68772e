import { join } from 'node:path';

import { VggFeatures } from '@limpid/core/backbones';

import type { Benchmark } from '../benchmark.js';
import { race } from '../race.js';
import { emptyNetwork, NETWORKS, writeSeededWeights } from '../workload.js';
import { trainingSides, writeBatches } from './train-step.js';

const INPUT_SIDE = 32;

/** One iteration of ESRGAN's recipe, for both networks. The sides must agree on their first losses. */
export const esrganStep: Benchmark = {
  name: 'esrgan-step',
  async *run(options) {
    const { folder, quick } = options;
    const batchSize = quick ? 2 : 4;
    const network = { ...NETWORKS.rrdbnet, ...(quick && { num_block: 1 }) };
    const discriminator = { type: 'basicsr.VGGStyleDiscriminator', num_feat: quick ? 8 : 64 };

    const workload = await writeBatches(folder, network, {
      batches: 2,
      batchSize,
      side: INPUT_SIDE,
    });
    const files = {
      discriminatorWeights: join(folder, 'discriminator.safetensors'),
      vggWeights: join(folder, 'vgg19.safetensors'),
    };
    await writeSeededWeights(files.discriminatorWeights, emptyNetwork(discriminator));
    await writeSeededWeights(files.vggWeights, new VggFeatures('vgg19', ['conv5_4']));

    const title = `ESRGAN training step, batch ${batchSize}, ${INPUT_SIDE}x${INPUT_SIDE} input`;
    const job = { ...workload, ...files, discriminator, lr: 1e-4, checkedSteps: 2 };
    const sides = trainingSides('esrgan', 'torch_esrgan');
    yield race({ title, sides, job, tolerance: 1e-2 }, options);
  },
};
