import { type Architecture, optionsOf, weightsOf } from '@limpid/core/weights';

import { options, WGANGPGenerator } from '../wgan-gp/generator.js';
import { COARSEST_SIDE, USUAL_MAX_CHANNELS } from '../wgan-gp/options.js';
import { describeGenerator } from './descriptor.js';

/** Each doubling is an enlargement and two convolutions. */
const LAYERS_OF_A_DOUBLING = 3;

export const wganGpArchitecture: Architecture<WGANGPGenerator> = {
  name: 'WGANGPGenerator',
  signature: weightsOf('noise2feat.linear', 'noise2feat.norm', 'conv_blocks.0.conv', 'to_rgb.conv'),

  measure(shapes, stated) {
    const [, noiseSize] = shapes.of('noise2feat.linear.weight', 2);
    const [width] = shapes.of('conv_blocks.0.conv.weight', 4);
    const doublings = Math.floor(shapes.lengthOf('conv_blocks') / LAYERS_OF_A_DOUBLING);
    shapes.expect('noise2feat.linear.weight', [width * COARSEST_SIDE ** 2, noiseSize]);

    const config = {
      ...stated,
      type: 'mmagic.WGANGPGenerator',
      noise_size: noiseSize,
      out_scale: COARSEST_SIDE * 2 ** doublings,
      ...(width < USUAL_MAX_CHANNELS && { max_channels: width }),
    };
    const parsed = optionsOf(options, config);
    const { kernelSize } = parsed.convModuleCfg;
    shapes.expect('conv_blocks.0.conv.weight', [width, width, kernelSize, kernelSize]);

    return {
      config,
      descriptor: describeGenerator(parsed.outScale, 3),
      create: () => new WGANGPGenerator(parsed),
    };
  },
};
