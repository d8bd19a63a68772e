import { expect, it } from 'vitest';

import { SMALL_NETWORKS } from '../networks/small-networks.js';
import { run, smallConfig, weightsIn } from './small-runs.js';

it('grows LiteFlowNet by a level that starts as a copy, and copies nothing on resuming', async () => {
  const flow_loss = { type: 'MultiLevelEPE', weights: { level4: 1 } };
  const stage = (in_channels: object, sections = {}) => {
    const decoder = { ...SMALL_NETWORKS.LiteFlowNet.decoder, in_channels };
    const model = { type: 'LiteFlowNet', ...SMALL_NETWORKS.LiteFlowNet, decoder };
    return smallConfig({ ...model, flow_loss }, sections);
  };
  const first = await run(await stage({ level4: 7 }));

  // The new level has no loss, so it keeps the values that it starts with.
  const grown = await stage(
    { level4: 7, level3: 6 },
    {
      load_from: first.weights,
      load_options: { strict: false },
      custom_hooks: [
        { type: 'LiteFlowNetStageLoadHook', src_level: 'level4', dst_level: 'level3' },
      ],
    },
  );
  const { workDir } = await run(grown);
  const { weights } = await run(
    { ...grown, train_cfg: { max_iters: 3 } },
    { workDir, resume: true },
  );

  const layer = (level: string) => `decoder.decoders.${level}.NetM.layers.0.`;
  const trained = await weightsIn(first.weights, layer('level4'));
  expect(await weightsIn(weights, layer('level3'))).toEqual(trained);
  expect(await weightsIn(weights, layer('level4'))).not.toEqual(trained);

  const hook = { ...grown.custom_hooks[0], dst_level: 'level2' };
  await expect(run({ ...grown, custom_hooks: [hook] })).rejects.toThrow('has no "level2"');
});
