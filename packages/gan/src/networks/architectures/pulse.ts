/** PULSE keeps the two halves of StyleGAN in two files. Neither can draw from noise alone. */
import { type Architecture, optionsOf } from '@limpid/core/weights';

import { PulseMapping } from '../pulse/mapping.js';
import { PulseSynthesis, stageWidths, synthesisOptions } from '../pulse/synthesis.js';
import { describeGenerator } from './descriptor.js';
import { measureMapping, sizeAfter } from './style-measuring.js';

const mapping: Architecture<PulseMapping> = {
  name: 'PulseMapping',
  signature: ['dense0.weight', 'dense0.bias', 'dense1.weight'],

  measure(shapes) {
    const { latentSize, layers } = measureMapping(shapes, (layer) => `dense${layer}.weight`);
    shapes.expect('dense0.weight', [latentSize, latentSize]);
    return {
      config: { type: 'PulseMapping', latent_size: latentSize, layers },
      descriptor: { ...describeGenerator(1, latentSize), task: 'latent mapping' },
      create: () => new PulseMapping(latentSize, layers),
    };
  },
};

const synthesis: Architecture<PulseSynthesis> = {
  name: 'PulseSynthesis',
  signature: ['blocks.4x4.const', 'blocks.4x4.epi1.style_mod.lin.weight', 'torgb.weight'],

  measure(shapes) {
    const blockOf = (stage: number): string =>
      `blocks.${sizeAfter(stage + 1)}x${sizeAfter(stage + 1)}`;
    const convOf = (stage: number): string =>
      `${blockOf(stage)}.conv${stage === 0 ? '' : 1}.weight`;
    let stages = 1;
    while (shapes.has(convOf(stages))) {
      stages++;
    }

    const [first, last] = [0, stages - 1].map((stage) => shapes.of(convOf(stage), 4)[0]);
    const resolution = sizeAfter(stages);
    const config = {
      type: 'PulseSynthesis',
      dlatent_size: shapes.of('blocks.4x4.epi1.style_mod.lin.weight', 2)[1],
      num_channels: shapes.of('torgb.weight', 4)[0],
      resolution,
      fmap_base: (last * resolution) / 2,
      fmap_max: first,
    };
    const options = optionsOf(synthesisOptions, config);
    stageWidths(options).forEach((width, stage) => {
      shapes.expect(convOf(stage), [width, width, 3, 3]);
      shapes.expect(`${blockOf(stage)}.epi1.style_mod.lin.weight`, [
        2 * width,
        options.dlatentSize,
      ]);
    });

    return {
      config,
      descriptor: {
        ...describeGenerator(resolution, options.numChannels),
        task: 'synthesis from latents',
      },
      create: () => new PulseSynthesis(options),
    };
  },
};

export const pulseArchitectures = [mapping, synthesis];
