import { join } from 'node:path';

import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { saveWeights } from '@limpid/core/weights';
import { components } from '@limpid/flow/networks';
import { useBackend } from '@limpid/ops';

const encoder = { net_type: 'Small', stem_channels: 8, base_channels: [2, 2, 2], out_channels: 16 };

export const TINY_RAFT = {
  type: 'mmflow.RAFT',
  h_channels: 8,
  cxt_channels: 8,
  encoder: { ...encoder, norm_cfg: { type: 'IN' } },
  cxt_encoder: { ...encoder, norm_cfg: null },
  decoder: {
    type: 'RAFTDecoder',
    net_type: 'Small',
    num_levels: 2,
    radius: 1,
    iters: 2,
    gru_type: 'Conv',
    feat_channels: 8,
    act_cfg: { type: 'ReLU' },
  },
  test_cfg: { iters: 3 },
};

/** Saves a seeded, untrained flow network in `folder`, and returns the file's path. */
export async function saveTinyRaft(folder: string, config: object = TINY_RAFT) {
  await useBackend();
  seedInitialisation(1);
  const network = new Registry(components).build('network', config, {});
  const path = join(folder, 'tiny-raft.safetensors');
  await saveWeights(path, network, { config });
  network.dispose();
  return path;
}
