import { type Architecture, optionsOf, type Shapes, type Stated } from '@limpid/core/weights';

import { StyleGAN2Discriminator } from '../stylegan2/discriminator.js';
import { type Project, StyleGAN2Generator } from '../stylegan2/generator.js';
import {
  basicSrDiscriminatorOptions,
  basicSrGeneratorOptions,
  DEFAULT_BLUR,
  discriminatorOptions,
  generatorOptions,
  USUAL_MULTIPLIER,
} from '../stylegan2/options.js';
import { describeDiscriminator, describeGenerator } from './descriptor.js';
import {
  checkBlur,
  checkStatedWidths,
  measureMapping,
  sizeAfter,
  statesAny,
  widthOptions,
} from './style-measuring.js';
import {
  fromBasicSrStyleGan2,
  fromOtherStyleGan2Discriminators,
  fromRosinalityStyleGan2,
} from './stylegan2-keys.js';

const PROJECTS = ['mmagic', 'basicsr'] as const;
const OWN_OPTIONS = {
  mmagic: ['style_channels', 'in_size'],
  basicsr: ['num_style_feat', 'num_mlp', 'resample_kernel', 'stddev_group'],
};

/** `spelling` is the project whose function a file has, unless the file states another. */
function generator(spelling: Project): Architecture<StyleGAN2Generator> {
  return {
    name: 'StyleGAN2Generator',
    aliases: ['StyleGANv2Generator'],
    signature: [
      'constant_input.input',
      'conv1.conv.weight_orig',
      'conv1.conv.style_modulation.linear.weight_orig',
      'to_rgb1.conv.weight_orig',
    ],
    keyMaps: spelling === 'basicsr' ? [fromBasicSrStyleGan2, fromRosinalityStyleGan2] : [],

    measure(shapes, stated) {
      const project = statedProject(stated) ?? spelling;
      const isMMagic = project === 'mmagic';
      const [, colours] = shapes.of('to_rgb1.conv.weight_orig', 5);
      const mapping = generatorMapping(shapes);
      const widths = generatorWidths(shapes, mapping.style_channels);
      const size = sizeAfter(widths.length);

      const config = {
        ...stated,
        type: `${project}.StyleGAN2Generator`,
        out_size: size,
        ...(isMMagic
          ? { ...mapping, out_channels: colours }
          : { num_style_feat: mapping.style_channels, num_mlp: mapping.num_mlps }),
        ...widthOptions(widths, stated, USUAL_MULTIPLIER),
      };
      const options = isMMagic
        ? optionsOf(generatorOptions, config)
        : optionsOf(basicSrGeneratorOptions, config);
      checkStatedWidths(widths, options);
      checkBlur(shapes, 'convs.0.conv.blur.kernel', options.blurKernel ?? DEFAULT_BLUR);

      const hasNoiseMaps = shapes.has('injected_noise_0');
      return {
        config,
        descriptor: describeGenerator(size, colours),
        create: () => new StyleGAN2Generator(options, { project, hasNoiseMaps }),
      };
    },
  };
}

/** Every project's computes the same function. */
const discriminator: Architecture<StyleGAN2Discriminator> = {
  name: 'StyleGAN2Discriminator',
  aliases: ['StyleGANv2Discriminator'],
  signature: [
    'convs.0.0.conv.weight_orig',
    'final_conv.0.conv.weight_orig',
    'final_linear.0.linear.weight_orig',
    'final_linear.1.linear.weight_orig',
  ],
  keyMaps: [fromOtherStyleGan2Discriminators],

  measure(shapes, stated) {
    const project = statedProject(stated) ?? 'mmagic';
    const [first, colours] = shapes.of('convs.0.0.conv.weight_orig', 4);
    const widths = [first];
    for (let block = 1; block < shapes.lengthOf('convs'); block++) {
      const [width] = shapes.of(`convs.${block}.conv2.1.conv.weight_orig`, 4);
      shapes.expect(`convs.${block}.conv1.0.conv.weight_orig`, [widths[0], widths[0], 3, 3]);
      shapes.expect(`convs.${block}.conv2.1.conv.weight_orig`, [width, widths[0], 3, 3]);
      widths.unshift(width);
    }
    shapes.expect('final_linear.0.linear.weight_orig', [widths[0], 16 * widths[0]]);
    const channelGroups = shapes.of('final_conv.0.conv.weight_orig', 4)[1] - widths[0];
    const size = sizeAfter(widths.length);

    const mmagic = {
      in_size: size,
      img_channels: colours,
      mbstd_cfg: { ...(stated.mbstd_cfg as object), channel_groups: channelGroups },
      ...discriminatorMapping(shapes),
    };
    const config = {
      ...stated,
      type: `${project}.StyleGAN2Discriminator`,
      ...(project === 'mmagic' ? mmagic : { out_size: size }),
      ...widthOptions(widths, stated, USUAL_MULTIPLIER),
    };
    const options =
      project === 'mmagic'
        ? optionsOf(discriminatorOptions, config)
        : optionsOf(basicSrDiscriminatorOptions, config);
    checkStatedWidths(widths, options);
    checkBlur(shapes, 'convs.1.conv2.0.kernel', options.blurKernel ?? DEFAULT_BLUR);

    return {
      config,
      descriptor: describeDiscriminator(size, colours),
      create: () => new StyleGAN2Discriminator(options),
    };
  },
};

/** MMagic's comes first: a file in its spelling fits both. */
export const styleGan2Architectures = [generator('mmagic'), generator('basicsr'), discriminator];

/** A type without a scope is told by an option that only one of the projects has. */
function statedProject(stated: Stated): Project | undefined {
  const scope = PROJECTS.find((project) => String(stated.type).startsWith(`${project}.`));
  return scope ?? PROJECTS.find((project) => statesAny(stated, OWN_OPTIONS[project]));
}

function generatorMapping(shapes: Shapes): Stated & { style_channels: number; num_mlps: number } {
  const hasClasses = shapes.has('embed.linear.weight_orig');
  const [embedding, classes] = hasClasses ? shapes.of('embed.linear.weight_orig', 2) : [0, 0];
  const { inputs, latentSize, layers } = measureMapping(
    shapes,
    (layer) => `style_mapping.${hasClasses ? layer : layer + 1}.linear.weight_orig`,
  );

  return {
    style_channels: latentSize,
    noise_size: inputs - embedding,
    num_mlps: layers,
    ...(hasClasses && { cond_size: classes, cond_mapping_channels: embedding }),
    ...(!hasClasses && shapes.has('w_avg') && { update_mean_latent_with_ema: true }),
  };
}

function generatorWidths(shapes: Shapes, latentSize: number): number[] {
  const expectConv = (layer: string, inputs: number, outputs: number): void => {
    shapes.expect(`${layer}.conv.weight_orig`, [1, outputs, inputs, 3, 3]);
    shapes.expect(`${layer}.conv.style_modulation.linear.weight_orig`, [inputs, latentSize]);
  };
  const widths = [shapes.of('constant_input.input', 4)[1]];
  expectConv('conv1', widths[0], widths[0]);

  for (let stage = 0; 2 * stage < shapes.lengthOf('convs'); stage++) {
    const [, width] = shapes.of(`convs.${2 * stage}.conv.weight_orig`, 5);
    expectConv(`convs.${2 * stage}`, widths[stage], width);
    expectConv(`convs.${2 * stage + 1}`, width, width);
    widths.push(width);
  }
  return widths;
}

function discriminatorMapping(shapes: Shapes): Stated {
  if (!shapes.has('mapping.embed.weight')) {
    return {};
  }
  const [, classes] = shapes.of('mapping.embed.weight', 2);
  const { latentSize, layers } = measureMapping(shapes, (layer) => `mapping.fc${layer}.weight`);
  return { cond_size: classes, cond_mapping_channels: latentSize, cond_mapping_layers: layers };
}
