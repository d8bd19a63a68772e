import { type Component, defineComponent } from '@limpid/core/registry';

import { StyleGAN3Generator } from './generator.js';
import { generatorOptions } from './options.js';

export const styleGan3Components: readonly Component[] = [
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'StyleGAN3Generator',
    aliases: ['StyleGANv3Generator'],
    options: generatorOptions,
    create: (options) => new StyleGAN3Generator(options),
  }),
];
