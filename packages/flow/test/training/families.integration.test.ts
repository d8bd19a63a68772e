import { expect, it } from 'vitest';

import { SMALL_NETWORKS } from '../networks/small-networks.js';
import { dataset, logged, run, smallConfig, TINY_RAFT } from './small-runs.js';

const STEPS = 20;
const SIZE = { width: 32, height: 32, pairs: 1 };

const epe = (...depths: number[]) => ({
  type: 'MultiLevelEPE',
  reduction: 'mean',
  weights: Object.fromEntries(depths.map((depth) => [`level${depth}`, 1])),
});

const LOSSES: Record<string, object> = {
  FlowNet2: { flow_loss: epe(1) },
  LiteFlowNet2: { flow_loss: epe(4, 3, 0) },
  IRRPWC: { flow_loss: epe(4, 3, 2, 0), occ_loss: { ...epe(4, 3, 2, 0), type: 'MultiLevelBCE' } },
};

const FAMILIES = {
  ...Object.fromEntries(
    Object.entries(SMALL_NETWORKS).map(([type, options]) => [
      type,
      { type, ...options, ...(LOSSES[type] ?? { flow_loss: epe(4, 3, 2) }) },
    ]),
  ),
  CompactFlow: { type: 'CompactFlow', flow_loss: { type: 'mmflow.SequenceLoss' } },
  RAFT: TINY_RAFT,
  GMA: { ...TINY_RAFT, decoder: { ...TINY_RAFT.decoder, type: 'GMADecoder' } },
};

it.each(Object.entries(FAMILIES))('%s lowers its loss on one pair', async (name, model) => {
  const pipeline = [{ type: 'LoadImageFromFile' }, { type: 'LoadAnnotations', with_occ: true }];
  const { workDir } = await run(
    await smallConfig(model, {
      train_dataloader: {
        dataset: await dataset('FlyingChairsOcc', SIZE, pipeline),
        sampler: { type: 'InfiniteSampler' },
      },
      train_cfg: { max_iters: STEPS },
      optim_wrapper: { optimizer: { type: 'Adam', lr: 3e-3 } },
    }),
  );

  const losses = logged(workDir, name === 'IRRPWC' ? 'loss_flow' : 'loss');
  expect(losses.at(-1)).toBeLessThan(0.7 * losses[0]);
  if (name === 'IRRPWC') {
    const occlusion = logged(workDir, 'loss_occ');
    expect(occlusion.at(-1)).toBeLessThan(occlusion[0]);
  }
});
