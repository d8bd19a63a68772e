import { type Architecture, optionsOf, type Shapes, type Stated } from '@limpid/core/weights';

import { StyleGAN3Generator } from '../stylegan3/generator.js';
import { generatorOptions } from '../stylegan3/options.js';
import { layerKey, signalsOf } from '../stylegan3/signals.js';
import { describeGenerator } from './descriptor.js';
import { measureMapping } from './style-measuring.js';

interface StoredLayer {
  readonly key: string;
  readonly size: number;
  readonly channels: number;
}

export const styleGan3: Architecture<StyleGAN3Generator> = {
  name: 'StyleGAN3Generator',
  aliases: ['StyleGANv3Generator'],
  signature: [
    'synthesis.input.weight',
    'synthesis.input.freqs',
    'synthesis.*.magnitude_ema',
    'style_mapping.fc0.weight',
  ],

  measure(shapes, stated) {
    const { inputs, latentSize, layers } = measureMapping(
      shapes,
      (layer) => `style_mapping.fc${layer}.weight`,
    );
    const hasClasses = shapes.has('style_mapping.embed.weight');
    const stored = storedLayers(shapes);
    const image = stored[stored.length - 1];

    const config = {
      ...stated,
      type: 'mmagic.StyleGAN3Generator',
      out_size: image.size,
      style_channels: latentSize,
      img_channels: image.channels,
      noise_size: hasClasses ? inputs - latentSize : inputs,
      synthesis_cfg: stated.synthesis_cfg ?? synthesisConfig(shapes, stored),
      mapping_cfg: {
        ...(stated.mapping_cfg as object),
        num_layers: layers,
        ...(hasClasses && { cond_size: shapes.of('style_mapping.embed.weight', 2)[1] }),
        ...(!shapes.has('style_mapping.w_avg') && { w_avg_beta: null }),
      },
    };
    const options = optionsOf(generatorOptions, config);

    signalsOf(options).forEach((to, layer, signals) => {
      const [key, from] = [layerKey(to, layer), signals[Math.max(layer - 1, 0)]];
      const kernel = layer < signals.length - 1 ? options.synthesisCfg.convKernel : 1;
      shapes.expect(`${key}.weight`, [to.channels, from.channels, kernel, kernel]);
      shapes.expect(`${key}.affine.weight`, [from.channels, latentSize]);
    });
    return {
      config,
      descriptor: describeGenerator(image.size, image.channels),
      create: () => new StyleGAN3Generator(options),
    };
  },
};

/** In order, and two at least. */
function storedLayers(shapes: Shapes): StoredLayer[] {
  const matches = shapes.keys().map((key) => /^(synthesis\.L(\d+)_(\d+)_(\d+))\.weight$/.exec(key));
  const layers = matches
    .filter((match) => match !== null)
    .sort((a, b) => Number(a[2]) - Number(b[2]))
    .map(([, key, , size, channels]) => ({ key, size: Number(size), channels: Number(channels) }));
  if (layers.length < 2) {
    shapes.refuse('synthesis.input.weight', 'followed by layers such as synthesis.L0_36_512');
  }
  return layers;
}

/** The cutoffs and the margin are taken to be the paper's. With others, the keys will not match. */
function synthesisConfig(shapes: Shapes, layers: readonly StoredLayer[]): Stated {
  const [first, last] = [layers[0], layers[layers.length - 2]];
  const filter = `${first.key}.down_filter`;
  const isRadial = shapes.rankOf(filter) === 2;
  const [taps] = shapes.of(filter, isRadial ? 2 : 1);

  return {
    channel_base: last.channels * last.size,
    channel_max: first.channels,
    num_layers: layers.length - 1,
    conv_kernel: shapes.of(`${first.key}.weight`, 4)[2],
    filter_size: taps / 2,
    use_radial_filters: isRadial,
  };
}
