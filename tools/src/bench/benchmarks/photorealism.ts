import { join } from 'node:path';

import { seedInitialisation, SpectralNormConv2d } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { saveWeights } from '@limpid/core/weights';
import { type StoredTensor, writeSafetensors } from '@limpid/fileio/checkpoint';
import { spectralNorm, useBackend } from '@limpid/ops';
import { components, type Generator } from '@limpid/photorealism/networks';

import { seeded } from '../../reference/seeded.js';
import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race } from '../race.js';

const FRAME = [540, 960];
const SMALL = [36, 64];
/** No mask is zero anywhere, so Limpid can leave out no class's encoder, as it does on real frames. */
const ARRAYS = {
  picture: { channels: 3, centre: 0.5, spread: 0.5 },
  gbuffers: { channels: 32, centre: 0, spread: 1 },
  masks: { channels: 12, centre: 1 / 12, spread: 1 / 24 },
};

export const epeHr = generatorRace('epe-hr', 'hr');
export const epeHrNew = generatorRace('epe-hr-new', 'hr_new');

function generatorRace(name: string, type: string): Benchmark {
  return {
    name,
    async *run(options) {
      const [weights, inputs] = ['weights', 'inputs'].map((file) =>
        join(options.folder, `${file}.safetensors`),
      );
      const size = options.quick ? SMALL : FRAME;
      await writeGenerator(weights, type);
      await writeSafetensors(inputs, new Map([...frameOf('', size), ...frameOf('small.', SMALL)]));

      const peer = peerSide('PyTorch', 'torch_photorealism', ['torch', 'numpy', 'safetensors']);
      const sides = [limpidSide('photorealism'), peer];
      const title = `${name}, ${size[1]}x${size[0]} frame`;
      yield race({ title, sides, job: { weights, inputs }, tolerance: 1e-3 }, options);
    },
  };
}

/** Weights as training starts from. Seeded singular vectors would make the activations overflow. */
async function writeGenerator(path: string, type: string): Promise<void> {
  await useBackend('wasm');
  seedInitialisation(0);
  const config = { type: `epe.${type}` };
  const generator = new Registry(components).build('network', config) as Generator;
  for (const layer of generator.namedModules().values()) {
    if (layer instanceof SpectralNormConv2d) {
      spectralNorm(layer.weight, layer, { iterations: 3 }).dispose();
    }
  }
  await saveWeights(path, generator, { config });
  generator.dispose();
}

function frameOf(prefix: string, size: readonly number[]): [string, StoredTensor][] {
  return Object.entries(ARRAYS).map(([name, { channels, centre, spread }]) => {
    const shape = [1, channels, ...size];
    return [prefix + name, { dtype: 'float32', shape, data: seeded(name, shape, centre, spread) }];
  });
}
