import { type Architecture, optionsOf, weightsOf } from '@limpid/core/weights';

import { options, SinGANMultiScaleGenerator } from '../singan/generator.js';
import { layerWidth } from '../singan/stage.js';
import { describeGenerator } from './descriptor.js';

export const sinGanArchitecture: Architecture<SinGANMultiScaleGenerator> = {
  name: 'SinGANMultiScaleGenerator',
  signature: weightsOf('blocks.0.head.conv', 'blocks.0.body.block1.conv', 'blocks.0.tail.conv'),

  measure(shapes, stated) {
    const [widest, inputs, kernel] = shapes.of('blocks.0.head.conv.weight', 4);
    const [outputs, narrowest] = shapes.of('blocks.0.tail.conv.weight', 4);
    let inner = 1;
    while (shapes.has(`blocks.0.body.block${inner + 1}.conv.weight`)) {
      inner += 1;
    }

    const config = {
      // Widths are capped, so several values of these two give the same first stage.
      base_channels: widest,
      min_feat_channels: narrowest,
      ...stated,
      type: 'mmagic.SinGANMultiScaleGenerator',
      in_channels: inputs,
      out_channels: outputs,
      num_scales: shapes.lengthOf('blocks') - 1,
      kernel_size: kernel,
      num_layers: inner + 2,
    };
    const parsed = optionsOf(options, config);
    for (let stage = 0; stage <= parsed.numScales; stage++) {
      for (let layer = 1; layer <= inner; layer++) {
        const widths = [layer, layer - 1].map((each) => layerWidth(stage, each, parsed));
        const key = `blocks.${stage}.body.block${layer}.conv.weight`;
        shapes.expect(key, [...widths, kernel, kernel]);
      }
    }

    // Its images have the shape of the one that it learned from, and so no one side.
    const { outputSize, ...descriptor } = describeGenerator(0, outputs);
    return { config, descriptor, create: () => new SinGANMultiScaleGenerator(parsed) };
  },
};
