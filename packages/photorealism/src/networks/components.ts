import { type Component, defineComponent } from '@limpid/core/registry';

import { DiscriminatorEnsemble, discriminatorOptions } from './discriminator.js';
import { Generator } from './generator.js';
import { hrDesign, hrNewDesign, hrNewOptions, hrOptions } from './generator-options.js';

const network = { kind: 'network', scope: 'epe' } as const;

export const components: readonly Component[] = [
  defineComponent({
    ...network,
    name: 'hr',
    options: hrOptions,
    create: (options) => new Generator(hrDesign(options)),
  }),
  defineComponent({
    ...network,
    name: 'hr_new',
    options: hrNewOptions,
    create: (options) => new Generator(hrNewDesign(options)),
  }),
  defineComponent({
    ...network,
    name: 'ppde',
    options: discriminatorOptions,
    create: (options) => new DiscriminatorEnsemble(options, true),
  }),
  defineComponent({
    ...network,
    name: 'pde',
    options: discriminatorOptions,
    create: (options) => new DiscriminatorEnsemble(options, false),
  }),
];
