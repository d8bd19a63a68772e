import { type Component, defineComponent } from '@limpid/core/registry';

import { StyleGAN2Discriminator } from './discriminator.js';
import { StyleGAN2Generator } from './generator.js';
import {
  basicSrDiscriminatorOptions,
  basicSrGeneratorOptions,
  discriminatorOptions,
  generatorOptions,
} from './options.js';

export const styleGan2Components: readonly Component[] = [
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'StyleGAN2Generator',
    aliases: ['StyleGANv2Generator'],
    options: generatorOptions,
    create: (options) => new StyleGAN2Generator(options),
  }),
  defineComponent({
    kind: 'network',
    scope: 'mmagic',
    name: 'StyleGAN2Discriminator',
    aliases: ['StyleGANv2Discriminator'],
    options: discriminatorOptions,
    create: (options) => new StyleGAN2Discriminator(options),
  }),
  defineComponent({
    kind: 'network',
    scope: 'basicsr',
    name: 'StyleGAN2Generator',
    options: basicSrGeneratorOptions,
    create: (options) => new StyleGAN2Generator(options, { project: 'basicsr' }),
  }),
  defineComponent({
    kind: 'network',
    scope: 'basicsr',
    name: 'StyleGAN2Discriminator',
    options: basicSrDiscriminatorOptions,
    create: (options) => new StyleGAN2Discriminator(options),
  }),
];
