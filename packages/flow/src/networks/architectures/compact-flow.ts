import { parseOptions } from '@limpid/core/registry';
import type { Architecture } from '@limpid/core/weights';

import { CompactFlow, options } from '../compact-flow/compact-flow.js';
import type { FlowNetwork } from '../flow-network.js';
import { describeFlow } from './descriptor.js';

export const compactFlow: Architecture<FlowNetwork> = {
  name: 'CompactFlow',
  signature: ['encoder.0.weight', 'encoder.1.weight', 'propagation.layers.0.weight'],

  measure(shapes, { iters, test_cfg }) {
    const [featureChannels, encoderChannels] = shapes.of('encoder.1.weight', 4);
    const [hiddenChannels] = shapes.of('propagation.layers.0.weight', 4);
    const hiddenLayers = shapes.lengthOf('propagation.layers') - 1;
    for (let layer = 1; layer < hiddenLayers; layer++) {
      shapes.expect(`propagation.layers.${layer}.weight`, [hiddenChannels, hiddenChannels, 3, 3]);
    }

    const sizes = {
      encoder_channels: encoderChannels,
      feature_channels: featureChannels,
      hidden_channels: hiddenChannels,
      hidden_layers: hiddenLayers,
    };
    const given = parseOptions(options, { ...sizes, iters, test_cfg });
    return {
      config: { type: 'limpid.CompactFlow', ...sizes, iters: given.iters, test_cfg: given.testCfg },
      descriptor: describeFlow(1),
      create: () => new CompactFlow(given),
    };
  },
};
