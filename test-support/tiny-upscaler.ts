import { join } from 'node:path';

import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { saveWeights } from '@limpid/core/weights';
import { useBackend } from '@limpid/ops';
import { components } from '@limpid/sr/networks';

export const TINY_COMPACT = {
  type: 'basicsr.SRVGGNetCompact',
  num_feat: 8,
  num_conv: 1,
  upscale: 2,
};

/** Saves a seeded, untrained network in `folder`, and returns the file's path. */
export async function saveTinyUpscaler(folder: string, config = TINY_COMPACT) {
  await useBackend();
  seedInitialisation(1);
  const network = new Registry(components).build('network', config, {});
  const path = join(folder, 'tiny.safetensors');
  await saveWeights(path, network, { config });
  network.dispose();
  return path;
}
