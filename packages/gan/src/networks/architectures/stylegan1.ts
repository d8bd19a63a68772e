import { type Architecture, optionsOf } from '@limpid/core/weights';

import { StyleGAN1Generator } from '../stylegan1/generator.js';
import { COLOURS, generatorOptions } from '../stylegan1/options.js';
import { describeGenerator } from './descriptor.js';
import {
  checkBlur,
  checkStatedWidths,
  measureMapping,
  sizeAfter,
  widthOptions,
} from './style-measuring.js';

export const styleGan1: Architecture<StyleGAN1Generator> = {
  name: 'StyleGAN1Generator',
  aliases: ['StyleGANv1Generator'],
  signature: [
    'convs.0.conv1.input',
    'convs.0.adain1.affine.weight_orig',
    'convs.0.conv2.conv.weight_orig',
    'to_rgbs.0.conv.weight_orig',
  ],

  measure(shapes, stated) {
    const { latentSize, layers } = measureMapping(
      shapes,
      (layer) => `style_mapping.${layer + 1}.linear.weight_orig`,
    );
    shapes.expect('style_mapping.1.linear.weight_orig', [latentSize, latentSize]);

    const widths: number[] = [];
    for (let stage = 0; stage < shapes.lengthOf('convs'); stage++) {
      const [width] = shapes.of(`convs.${stage}.conv2.conv.weight_orig`, 4);
      shapes.expect(`convs.${stage}.conv2.conv.weight_orig`, [width, width, 3, 3]);
      shapes.expect(`convs.${stage}.adain1.affine.weight_orig`, [2 * width, latentSize]);
      widths.push(width);
    }

    const config = {
      ...stated,
      type: 'mmagic.StyleGAN1Generator',
      out_size: sizeAfter(widths.length),
      style_channels: latentSize,
      num_mlps: layers,
      ...widthOptions(widths, stated),
    };
    const options = optionsOf(generatorOptions, config);
    checkStatedWidths(widths, options);
    checkBlur(shapes, 'convs.1.conv1.1.kernel', options.blurKernel);
    return {
      config,
      descriptor: describeGenerator(options.outSize, COLOURS),
      create: () => new StyleGAN1Generator(options),
    };
  },
};
