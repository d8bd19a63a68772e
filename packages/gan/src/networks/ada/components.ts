import { type Component, defineComponent } from '@limpid/core/registry';
import { z } from 'zod';

import { StyleGAN2Discriminator } from '../stylegan2/discriminator.js';
import { discriminatorOptions } from '../stylegan2/options.js';
import { ADAAug } from './ada-aug.js';
import { AugmentPipe } from './augment-pipe.js';
import { ADAStyleGAN2Discriminator } from './discriminator.js';
import { adaOptions, pipelineOptions } from './options.js';

export const adaComponents: readonly Component[] = [
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'AugmentPipe',
    options: pipelineOptions,
    create: (options) => new AugmentPipe(options),
  }),
  defineComponent({
    kind: 'augmentation',
    scope: 'mmagic',
    name: 'ADAAug',
    options: adaOptions,
    create: (options) => new ADAAug(options),
  }),
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'ADAStyleGAN2Discriminator',
    options: discriminatorOptions.extend({ dataAug: z.looseObject({}).default({}) }),
    create: ({ dataAug, ...options }, context) =>
      Object.keys(dataAug).length === 0
        ? new StyleGAN2Discriminator(options)
        : new ADAStyleGAN2Discriminator(
            options,
            context.build('augmentation', dataAug, 'data_aug'),
          ),
  }),
];
