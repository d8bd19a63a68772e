import { fileURLToPath } from 'node:url';

import { LimpidError } from '@limpid/fileio/base';
import { readCheckpoint, type StoredTensor } from '@limpid/fileio/checkpoint';

/** The path of one of the published figures that come with this package. */
export function bundledWeights(name: 'niqe' | 'lpips-alex' | 'lpips-vgg' | 'dists'): string {
  return fileURLToPath(new URL(`../weights/${name}.safetensors`, import.meta.url));
}

/** Reads the tensors that `shapes` names, in that order. The file may hold others. */
export async function readTensors(
  source: string,
  shapes: Readonly<Record<string, readonly number[]>>,
): Promise<StoredTensor[]> {
  const { tensors } = await readCheckpoint(source);

  return Object.entries(shapes).map(([key, shape]) => {
    const stored = tensors.get(key);
    if (stored?.shape.join() !== shape.join()) {
      const found = stored ? `one of [${stored.shape.join(', ')}]` : 'none';
      throw new LimpidError(
        `${source}: expected a tensor "${key}" of shape [${shape.join(', ')}], found ${found}`,
      );
    }
    return stored;
  });
}
