import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { saveWeights } from '@limpid/core/weights';
import { components } from '@limpid/gan/networks';
import { useBackend } from '@limpid/ops';

import { STYLEGAN2 } from '../../../packages/gan/test/style/tiny-networks.js';

/** Saves a seeded, untrained StyleGAN2, whose seeds give different pictures. */
export async function saveTinyGenerator(path: string) {
  await useBackend();
  seedInitialisation(0);
  const network = new Registry(components).build('network', STYLEGAN2);
  await saveWeights(path, network, { config: STYLEGAN2 });
  network.dispose();
}
