import { join } from 'node:path';

import { writeSafetensors } from '@limpid/fileio/checkpoint';
import { Random } from '@limpid/ops';

/**
 * Writes seeded weights with the keys of `network`, which it disposes, in place of a pretrained
 * file. Activations keep their size from layer to layer. Returns the file's path.
 *
 * @example await saveFeatureWeights(folder, new VggFeatures('vgg19', ['conv2_2']));
 */
export async function saveFeatureWeights(folder: string, network, file = 'features.safetensors') {
  const tensors = new Map();
  for (const [key, { shape, size }] of network.stateDict()) {
    const random = new Random(key);
    const isScale = shape.length < 2 && /(weight|running_var)$/.test(key);
    const center = isScale ? 1 : 0;
    const spread = shape.length < 2 ? 0.1 : Math.sqrt((6 * shape[0]) / size);
    const data = new Float32Array(size).map(() => center + random.uniform(-spread, spread));
    tensors.set(key, { dtype: 'float32', shape, data });
  }
  network.dispose();

  const path = join(folder, file);
  await writeSafetensors(path, tensors, {});
  return path;
}
