import { type Component, defineComponent } from '@limpid/core/registry';

import { StyleGAN1Discriminator } from './discriminator.js';
import { StyleGAN1Generator } from './generator.js';
import { discriminatorOptions, generatorOptions } from './options.js';

export const styleGan1Components: readonly Component[] = [
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'StyleGAN1Generator',
    aliases: ['StyleGANv1Generator'],
    options: generatorOptions,
    create: (options) => new StyleGAN1Generator(options),
  }),
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'StyleGAN1Discriminator',
    aliases: ['StyleGANv1Discriminator'],
    options: discriminatorOptions,
    create: (options) => new StyleGAN1Discriminator(options),
  }),
];
